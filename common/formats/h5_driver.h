/* The file driver through which HDF5 reads and writes our files, other than with MPI-IO. It differs
   from HDF5's own in two ways.

   HDF5 never hears of a failed write. It could not close that file any more, and would crash on it
   when the program exits. The failure is recorded here instead.

   HDF5 takes no lock on the file, and does not merge it with another opening of it in this process,
   such as h5py's, whose settings would have to match. Many cluster file systems have no locks. */
#ifndef KERRNIT_COMMON_FORMATS_H5_DRIVER_H
#define KERRNIT_COMMON_FORMATS_H5_DRIVER_H

#include <hdf5.h>

typedef struct {
    hid_t id;
    int cause; /* errno of the first read or write that failed, or 0 */
} h5_driver;

/* Makes the access list use a new driver, which serves one file. NULL without memory. */
h5_driver *h5_driver_create(hid_t access);

/* Once that file is closed. Accepts NULL. */
void h5_driver_free(h5_driver *driver);

#endif

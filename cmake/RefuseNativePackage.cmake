message(FATAL_ERROR "This build is tuned for one processor and may crash on another. "
                    "Configure with -DKERRNIT_NATIVE=OFF to make a package.")

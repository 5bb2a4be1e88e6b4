"""A user's script for release 0.1.0. It prints lines of a name and a value."""

import pickle
import warnings

import numpy as np

import kerrnit


def show(label, result, names):
    for name in names.split():
        print(f"{label}.{name}", np.ravel(getattr(result, name))[-1])


show("geodesic", kerrnit.geodesic(0.9, [8, 9], 0.3, x=0.6), "E L Q p_sep upsilon_t omega_z")
show("points", kerrnit.geodesic_points(0.9, 8, 0.3, 0.6, q_r=[0, 1], q_z=2), "r z delta_t")
print("separatrix", kerrnit.separatrix(a=0.9, e=0.3, x=-1))
print("year", kerrnit.time_in_m("1yr", mass=1e6), "\nbare", kerrnit.time_in_m(5.0))

force = kerrnit.Force("gsf", 0.9, "full")
show("force", force, "spec a part is_self_force")
print("force.domain", force.domain["e_max"])
show("sample", force.sample(8, 0.3, samples=5), "q_r a_t a_r a_phi")
show("default sample", force.sample(p=8, e=0.3), "q_r a_r")
own = kerrnit.Force(lambda a, p, e, q_r: force.sample(p, e, q_r)[1:], a=0.9, e_max=0.4, p_max=20)
show("own", own.inspiral(p0=8, e0=0.3, mass_ratio=1e-3, t_end=300, qr0=1), "p Phi_phi stop")

tables = kerrnit.Tables.build(force="gsf", a=0.9, y_min=0.5, y_max=0.9, n_y=96, e_max=0.4, n_e=64)
print("cached", tables.path.parent == kerrnit.cache_folder())
tables = pickle.loads(pickle.dumps(kerrnit.Tables(str(tables.path))))
show("tables", tables, "force part is_self_force a y_min y_max e_max n_y n_e")
show("terms", tables.coefficients(8, [0.1, 0.3], qr=1), " ".join(kerrnit.Coefficients._fields[:14]))
print("rho", tables.periapsis(8))

start = {"p0": 7.1, "e0": 0.3, "mass_ratio": 1e-4}
orbit = tables.inspiral(**start, mass=1e6, dt="1d", initial="osculating", breakdown="off")
show("orbit", orbit, "t p e x Phi_r Phi_phi omega_r omega_phi qr_drift mino_time q_r")
show("orbit", orbit, "stop initial p0 e0 omega_r0 omega_phi0")
show("at", orbit.at([1e4, 10]), "p Phi_r")
show("at mino", orbit.at(5.0, mino_time=True), "t")
show("worldline", orbit.worldline(300), "t r z phi dr_dt dphi_dt p e x E L Q q_r")
matched = {"omega_r0": orbit.omega_r0, "omega_phi0": orbit.omega_phi0, "mass_ratio": 1e-4}
show("matched", tables.inspiral(**matched, method="adiabatic", p_end=6, dlambda=50), "p0 t stop")
ends = tables.batch([2, 7, 8], 0.3, 1e-4, phi0=1, t_end="1wk", mass=1e6, threads=0)
show("batch", ends, "t p Phi_phi stop")
print("batch.errors", *ends.errors)

run = start | {"mass": 1e6, "t_end": "6h", "dt": "20s", "theta": 1, "phi": 2, "psi": 3}
wave = tables.waveform(**run, distance=1)
show("wave", wave, "t h_plus h_cross amplitude phase stop mass")
show("mode", tables.waveform(**start, t_end=50, mode22=True), "t h_plus h_cross")
other = force.waveform(**run, distance=1)
found = kerrnit.mismatch(wave, (other.t, other.h.real, other.h.imag), "lisa", common_span=True)
show("mismatch", found, "mismatch mismatch_unshifted")

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    tables.inspiral(**start, t_end=-np.inf)
print("warning", caught[0].category is kerrnit.KerrnitWarning)
try:
    tables.inspiral(**start | {"e0": 0.7})
except kerrnit.BadInputError as error:
    print("error", isinstance(error, ValueError) and isinstance(error, kerrnit.KerrnitError))

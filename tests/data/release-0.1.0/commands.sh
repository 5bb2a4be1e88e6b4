#!/usr/bin/env bash
# A user's command lines for release 0.1.0. They write their results into the current folder.
set -euo pipefail
here=$(dirname "$0")
formats=$here/../formats
start=(--p0 7.1 --e0 0.3 --mass-ratio 1e-4)
run=(--tables table.h5 "${start[@]}")

kerrnit-offline tables "$here/tables.ini" --set grid.n_e=64 --wall-time 1h --restart --quiet -o table.h5
kerrnit-offline coefficients --force analytic --part dissipative --a -0.5 --p 12 --e 0.3 --qr 1 >direct.csv
kerrnit-offline fluxes --a 0.5 --p 12 --e 0.1 --tolerance 1e-10 --output fluxes.csv
kerrnit-offline fluxes --a 0.5 --p 12 --e 0.1 --mode 3,2,-1 >mode.csv
kerrnit-offline selfforce --a 0.5 --p 20 --e 0.05 --samples 3 --l-max 14 --precision double >selfforce.csv
kerrnit-offline selfforce --a 0.5 --p 20 --e 0.05 --tolerance 1e-5 --invariants >invariants.csv

kerrnit geodesic --a 0.9 --p 8 --e 0.3 --x 0.6 >geodesic.csv
kerrnit force --force gsf-plain --part conservative --a 0 --p 9 --e 0.2 --samples 3 >force.csv
kerrnit periapsis --tables table.h5 --r 8 >periapsis.csv
kerrnit inspiral "${run[@]}" --mass 1e6 --dt 2wk --initial osculating --breakdown off -o nit.csv
kerrnit inspiral "${run[@]}" --worldline --qr0 1 --phi0 2 --t-end -300 --dlambda 2 >worldline.csv
kerrnit inspiral "${run[@]}" --adiabatic-tables table.h5 --conservative-scale 2 --p-end 6 --dt 1e5 >scaled.csv
kerrnit inspiral --tables table.h5 --method adiabatic --duration 1e5 --e0 0.2 --mass-ratio 1e-4 --dt 6e4 >duration.csv
kerrnit inspiral --tables table.h5 --omega-r0 0.0316 --omega-phi0 0.0454 --mass_ratio=1e-5 --dt 1e7 >matched.csv
kerrnit inspiral --tables table.h5 --batch "$here/starts.csv" --threads 2 >batch.csv
kerrnit inspiral --force analytic --a 0.9 "${start[@]}" --x0 0.6 --qz0 1 --formulation action-angle \
    --tolerance 1e-12 --t-end 500 --dt 250 >inclined.csv
kerrnit waveform "${run[@]}" --mass 1e6 --distance 2 --theta 1 --phi 2 --psi 3 --t-end 1min --dt 20s --seconds >strain.csv
kerrnit waveform "${run[@]}" --mode22 --amplitude-phase --t-end 3 >mode22.csv
kerrnit waveform "${run[@]}" --t-end 2000 --dt 4 -o a.h5
kerrnit waveform --force gsf --a 0.9 "${start[@]}" --t-end 3000 --dt 4 -o b.h5
kerrnit mismatch a.h5 b.h5 --noise lisa-galaxy --mass 1e6 --common-span >mismatch.csv

# The stored file of each format.
kerrnit info "$formats/tables-1.h5" >tables-info.csv
kerrnit info "$formats/model-1.h5" >model-info.csv
kerrnit info "$formats/result-1.h5" >result-info.csv
kerrnit coefficients --tables "$formats/tables-1.h5" --p 21 --e 0.07 --qr 1 >tables-1.csv
kerrnit force --force "$formats/model-1.h5" --a 0.5 --p 21 --e 0.07 --samples 3 >model-1.csv
kerrnit waveform --force analytic --a 0 --p0 10.2 --e0 0 --mass-ratio 0 --t-end 400 --dt 10 -o c.h5
kerrnit mismatch "$formats/result-1.h5" c.h5 >result-1.csv
cp -r "$formats/checkpoint-1" resumed.h5.checkpoint
kerrnit-offline model "$here/../small-model.ini" -o resumed.h5
kerrnit force --force resumed.h5 --a 0.5 --p 21 --e 0.07 --samples 3 >checkpoint-1.csv

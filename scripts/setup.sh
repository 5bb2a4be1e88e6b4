# shellcheck shell=bash
# What the other scripts share: installing what is missing, and building.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}

# Containers run as root, and often have fewer cores than a job has ranks.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe

say() { printf '\n== %s\n' "$*" >&2; }

have() { command -v "$1" >/dev/null; }

# Whether the compiler finds a header, by itself or in a prefix that CMake would search.
compiles_with() {
    local prefixes=${CMAKE_PREFIX_PATH:-}
    echo "#include <$1>" | CPATH=${CPATH:-}:${prefixes//://include:}/include cc -E - >/dev/null
}

# Whether something provides what a Debian package would. A cluster's modules count.
provided() {
    case $1 in
    build-essential) have cc && have make ;;
    libopenmpi-dev) have mpicc ;;
    openmpi-bin) have mpirun ;;
    libhdf5-openmpi-dev) have h5pcc || pkg-config --exists hdf5-openmpi ;;
    libhdf5-dev) pkg-config --exists hdf5-serial || { have h5pcc && ! pkg-config --exists hdf5-openmpi; } ;;
    libfftw3-dev) pkg-config --exists fftw3 fftw3f ;;
    libgsl-dev) have gsl-config ;;
    libinih-dev) compiles_with ini.h ;;
    libcsv-dev) compiles_with csv.h ;;
    libcmocka-dev) pkg-config --exists cmocka ;;
    gnuplot-nox) have gnuplot ;;
    python3-venv) "${PYTHON:-python3}" -c 'import ensurepip' ;;
    python3-dev) "${PYTHON:-python3}" -c 'import os, sysconfig as s; os.stat(s.get_path("include") + "/Python.h")' ;;
    slurm-wlm) have slurmctld ;;
    iproute2) have ip ;;
    qemu-user) have qemu-x86_64 ;;
    gcc-aarch64-linux-gnu) have aarch64-linux-gnu-gcc ;;
    dpkg-dev) have dpkg-shlibdeps ;;
    libclang-rt-dev) compgen -G "$(clang --print-resource-dir)/lib/*/libclang_rt.fuzzer*" >/dev/null ;;
    *) have "$1" ;;
    esac 2>/dev/null
}

install_packages() {
    local missing=() package as_root=()
    for package in "$@"; do
        provided "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    if have apt-get && { ((EUID == 0)) || { have sudo && sudo -n true 2>/dev/null; }; }; then
        say "Installing with apt-get: ${missing[*]}"
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
        return
    fi
    cat >&2 <<END
These are missing, and installing them needs root: ${missing[*]}
On Debian or Ubuntu:  sudo apt-get install ${missing[*]}
On a cluster, load a C compiler, CMake, Open MPI, parallel HDF5, FFTW3, GSL and gnuplot, as in
  module load gcc cmake openmpi hdf5-parallel fftw gsl gnuplot
If inih or libcsv has no module, install it in a folder of yours, and add that to CMAKE_PREFIX_PATH.
Then run this command again.
END
    exit 1
}

install_libraries() {
    install_packages build-essential cmake pkg-config libopenmpi-dev openmpi-bin \
        libhdf5-openmpi-dev libhdf5-dev libfftw3-dev libgsl-dev libinih-dev libcsv-dev \
        gnuplot-nox "$@"
}

# build FOLDER [CMAKE OPTION]...
build() {
    local folder=$1
    shift
    say "Building in $folder"
    cmake -S . -B "$folder" --log-level=WARNING -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF "$@"
    cmake --build "$folder" --parallel "$jobs"
}

# Puts the project's own environment on the PATH.
use_python_environment() {
    install_packages python3-venv python3-dev
    local python=${PYTHON:-python3} environment
    environment=$PWD/build-venv-$("$python" -c 'import sys; print(*sys.version_info[:2], sep=".")')
    [[ -x $environment/bin/pip ]] || "$python" -m venv "$environment"
    [[ $PATH == "$environment/bin:"* ]] || export PATH=$environment/bin:$PATH
}

install_python_packages() {
    use_python_environment
    say "Installing into the project's Python environment: $*"
    pip install --quiet --disable-pip-version-check "$@"
}

# The programs, the C tests and the Python package, which then imports from the build tree.
build_for_development() {
    install_libraries libcmocka-dev
    install_python_packages cffi # which writes the package's binding
    # pip uses one core, and waits on the network, so the build goes on beside it.
    install_python_packages --requirement tests/requirements.txt &
    local installing=$!
    build build -DKERRNIT_TESTS=ON -DKERRNIT_PYTHON=ON -DKERRNIT_WERROR=ON
    wait "$installing"
    export PYTHONPATH=$PWD/build/python KERRNIT_CACHE_DIR=$PWD/build/cache
    export FEW_FILE_ALLOW_DOWNLOAD=no OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
}

# Sourced by test scripts that install their own tools.

# Cargo's target folder, in which the tools are kept between runs.
target=$(cargo metadata --no-deps --format-version 1 |
    python3 -c 'import json, sys; print(json.load(sys.stdin)["target_directory"])')

# Makes $1 a virtual environment with the requirements in the file $2, which include pytest.
install_python_packages() {
    if ! cmp -s "$2" "$1/requirements.txt" || ! "$1/bin/python" -c 'import pytest' 2>/dev/null; then
        python3 -m venv --clear "$1"
        "$1/bin/python" -m pip install --quiet --disable-pip-version-check -r "$2"
        cp "$2" "$1/requirements.txt"
    fi
}

# Installs the packages that are named, if there are any.
install_debian_packages() {
    local as_root=()
    (($#)) || return 0
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends "$@"
}

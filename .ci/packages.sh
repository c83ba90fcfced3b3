# Sourced by the scripts that need programs from Debian or Ubuntu.

# install_packages FILE=PACKAGE...: installs the Debian package of each file or command that is missing.
install_packages() {
    local pair missing=() root
    for pair; do
        [[ -e ${pair%=*} ]] || command -v "${pair%=*}" >/dev/null || missing+=("${pair#*=}")
    done
    ((${#missing[@]})) || return 0
    root=$( ((EUID == 0)) || echo sudo)
    $root apt-get -qq update
    $root apt-get -qq install -y --no-install-recommends "${missing[@]}" >/dev/null
}

install_c_tools() {
    install_packages cmake=cmake g++=g++ make=make pkg-config=pkg-config shellcheck=shellcheck \
        valgrind=valgrind
}

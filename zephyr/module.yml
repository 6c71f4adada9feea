name: airdex
build:
  cmake: zephyr
  kconfig: zephyr/Kconfig
samples:
  - zephyr/samples

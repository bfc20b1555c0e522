# The example sensor as a bad first sample: one bit of its heater current is stuck at 0.
# The reset check passes. Run bit-bash, in the Checks panel or with:
#   regbench check -b sensor-stuck-bit.bench.yaml bit-bash
version: 1
name: Stuck-bit sensor

maps:
  - path: sensor.csv

bridges:
  sim:
    type: simulator
    softReset: SOFT_RESET
    faults:
      - { fault: stuck, at: HEATER, bit: 3, level: 0 }

devices:
  Sensor:
    i2c: { address: 0x48 }
    autoIncrement: true
    groups:
      Calibration: { sequence: calibration }

sequences:
  calibration:
    preset: command
    index: CAL_INDEX
    data: [CAL_DATA_H, CAL_DATA_L]
    command: CAL_CMD
    readCommand: 1
    writeCommand: 2
    busy: BUSY
    timeout: 500ms

# The checks need to know what changes by itself, and what must not be set.
overrides:
  Sensor.Data: { volatile: true }
  SOFT_RESET: { selfClearing: true }
  INT_FLAGS: { access: W1C, volatile: true }
  FIFO_LEVEL: { volatile: true }
  FIFO_DATA: { readEffect: modify, volatile: true }

checks:
  exclude:
    - { path: HEATER_EN, from: [bit-bash, access, alias], reason: it would heat the die }

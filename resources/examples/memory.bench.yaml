# The sensor with a memory added, on the simulator: try the Memory panel.
version: 1
name: Sensor with a memory

maps:
  - path: sensor.csv

bridges:
  sim: { type: simulator }

devices:
  Sensor:
    i2c: { address: 0x48 }
    addressBytes: 2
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

memories:
  Sensor.Filter.RAM:
    description: Filter coefficients
    address: 0x1000
    words: 2048
    width: 16
    # Virtual registers: a layout over the memory, edited like any register.
    registers:
      TAP:
        address: 0x1000
        count: 4
        fields:
          GAIN: { lsb: 0, width: 12, description: Weight of this tap }
          SOURCE: { lsb: 14, width: 2, labels: { 0: Off, 1: Temperature, 2: Humidity, 3: Pressure } }

overrides:
  FIFO_DATA: { readEffect: modify }

# An invented temperature, humidity and pressure sensor, on the simulator.
# For a real chip, change the bridge, for example to { type: firmata, port: /dev/ttyACM0 }.
version: 1
name: Environmental sensor

maps:
  - path: sensor.csv

bridges:
  sim:
    type: simulator
    resetPin: 7
    softReset: SOFT_RESET
    readings:
      TEMPERATURE: { wave: sine, min: 21.5, max: 24.5, period: 40s, noise: 0.07 }
      RH: { wave: sine, min: 41, max: 47, period: 65s, noise: 0.4 }
      PRESSURE: { wave: sine, min: 1012.6, max: 1013.8, period: 90s, noise: 0.05 }
      FIFO_LEVEL.LEVEL: { wave: ramp, min: 0, max: 32, period: 16s }
      SUPPLY_FAULT: { wave: flag, every: 12s, for: 600ms }
      DATA_READY: { wave: flag, every: 3s }
      OVER_TEMP: { wave: flag, every: 45s }

devices:
  Sensor:
    bridge: sim
    i2c: { address: 0x48 }
    autoIncrement: true
    groups:
      Calibration: { sequence: calibration }

# Calibration words have no bus address. These steps reach them through the CalPort registers.
sequences:
  calibration:
    read: |
      write CAL_INDEX $address
      write CAL_CMD 0x01
      wait BUSY 0 timeout 500ms
      read CAL_DATA_H -> $data[15:8]
      read CAL_DATA_L -> $data[7:0]
    write: |
      write CAL_INDEX $address
      write CAL_DATA_H $data[15:8]
      write CAL_DATA_L $data[7:0]
      write CAL_CMD 0x02
      wait BUSY 0 timeout 500ms

# What NI's CSV has no column for: side effects, signs and units.
overrides:
  Sensor.Data: { volatile: true }
  TEMPERATURE: { signed: true, scale: 0.0625, unit: °C }
  RH: { unit: '%' }
  PRESSURE: { unit: hPa }
  HEATER_CURRENT: { unit: mA }
  TEMP_OFFSET.OFFSET: { signed: true, scale: 0.0625, unit: °C }
  TEMP_LIMIT.LIMIT: { unit: °C }
  SOFT_RESET: { selfClearing: true }
  INT_FLAGS: { access: W1C, volatile: true }
  FIFO_LEVEL: { volatile: true }
  FIFO_DATA: { readEffect: modify, volatile: true }
  CAL_DATA_*: { volatile: true }
  BUSY: { volatile: true }
  HUM_ZERO: { signed: true, scale: 0.1, unit: '%' }
  PRESS_ZERO: { signed: true, scale: 0.02, unit: hPa }

# Low holds the sensor in reset.
pins:
  Reset: { bridge: sim, pin: 7 }

# Every field of version 1. Users keep such files, so this one never changes.
version: 1
stale_after: 1d
key_file: keys.csv
profile_files: [profile.yaml]
sources:
  - {name: hall, url: /dev/ttyUSB0}
  - {name: radio, url: "serial:///dev/ttyUSB1?receiver=im871a&mode=c1t1"}
  - name: cellar
    url: tcp://127.0.0.1:2001?profile=my-meter
  - url: file:capture.hex
meters:
  - name: grid
    source: hall
    key_file: grid.key
    auth_key: D0D1D2D3D4D5D6D7D8D9DADBDCDDDEDF
    multipliers: {energy: 40, power: 0.5}
  - {name: gas, id: "12345678", key: 000102030405060708090A0B0C0D0E0F, stale_after: 2h}
  - {name: Küche, id: 00328769, source: radio, auth_key_file: grid.key}

input: { from: in.dat, fdt: in.fdt, codepage: 273, fields: { AC: { scale: 2 } } }
outputs:
  - to: out/x.csv
  - to: out/x.jsonl

input: { from: in.dat, fdt: in.fdt, isn: false }
outputs:
  - to: out/x.csv

# yaml-language-server: $schema=../../job.schema.json
# To Adabas on Linux or Windows: a load file, with its FDT, ADAFDU parameters and scripts beside it.
input:
  from: ORDERS.uld
  fdt: orders.fdt
  ddm: ORDERS.NSD
  codepage: 37

outputs:
  - to: out/orders.cmpin
    dbid: 1
    file: 20

manifest: out/migrate.manifest.json

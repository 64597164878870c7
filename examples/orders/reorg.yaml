# yaml-language-server: $schema=../../job.schema.json
# To a new FDT with MUPEX. adaflow check prints what becomes of each field.
input:
  from: ORDERS.uld
  fdt: orders.fdt
  ddm: ORDERS.NSD
  codepage: 37

stages:
  - reorg:
      fdt: orders-v2.fdt
      fields:
        BA: { name: CURRENCY }
        BB: { name: AMOUNT, scale: 2 }
      let:
        BE: COUNTRY
        CURRENCY: "'EUR'"
        AMOUNT: QUANTITY * PRICE
      drop: [TAG]
      mupex: true

outputs:
  - to: out/orders-v2.dat
    format: records
  - to: out/orders-v2.jsonl

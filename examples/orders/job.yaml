# yaml-language-server: $schema=../../job.schema.json
# An ADAULD unload to CSV tables and JSON Lines, in one pass.
input:
  from: ORDERS.uld
  fdt: orders.fdt
  ddm: ORDERS.NSD
  codepage: 37
outputs:
  - to: out/orders.csv
  - to: out/orders.jsonl
  - to: out/unpaid.csv
    stages:
      - strip:
          fields: [ISN, ORDER-NO, ORDERED, CITY]
          where: "not PAID and ORDERED < '2024-01-01'"

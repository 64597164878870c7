# yaml-language-server: $schema=../../job.schema.json
# Three extracts from one pass over the input.
input:
  from: ORDERS.uld
  fdt: orders.fdt
  ddm: ORDERS.NSD
  codepage: 37

outputs:
  - to: out/orders.parquet

  - to: out/lines.csv
    delimiter: ";"
    decimal: ","
    stages:
      - strip:
          fields: [ORDER-NO, ARTICLE, QUANTITY, PRICE]
          let: { AMOUNT: QUANTITY * PRICE }
          repeat: rows
          occurrence_where: { ITEM: PRICE > 0 }

  - to: out/german.flat
    stages:
      - strip:
          fields: [ISN, ORDER-NO, ORDERED, TAG]
          where: COUNTRY = 'DE'
          occurrences: { TAG: 3 }

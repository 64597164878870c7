/** The SQL that loads an output's tables. A format writes it, and a connector runs it, all in one transaction. */
export interface TableLoad {
  /** A statement is left out if `unless` gives a row. If it has a `complaint`, any row that it gives stops the job. */
  readonly prepare: readonly { readonly sql: string; readonly unless?: string; readonly complaint?: string }[];
  /** By table. */
  readonly copies: readonly string[];
  readonly complete: readonly string[];
  /** What needs the old tables to itself. */
  readonly swap: readonly string[];
}

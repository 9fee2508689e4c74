import type { LintCode } from "../model/problem.ts";

export const DIALECT_NAMES = ["sqlite", "postgres", "mysql", "duckdb"] as const;

export type DialectName = (typeof DIALECT_NAMES)[number];

export const COLUMN_STORAGES = [
  "string",
  "number",
  "bigint",
  "boolean",
  "bytes",
  "json",
  "date",
  "date-iso",
  "date-seconds",
  "date-milliseconds",
] as const;

/**
 * How a column's values are read and written. The four kinds of date give a `Date`, which SQLite stores as
 * its own text (`2030-01-02 03:04:05`), as ISO text, or as Unix seconds or milliseconds.
 */
export type ColumnStorage = (typeof COLUMN_STORAGES)[number];

/** A type from your own code: a path relative to the config, or a package, then `#` and the export's name. */
export type TypeReference = `${string}#${string}`;

/** What `columns` and `types` take: how a value is stored, a type of your own, or a codec. */
export type ColumnChoice =
  | ColumnStorage
  | TypeReference
  | {
      /** How the value is read and written, such as `"json"` or `"date"`. */
      readonly as?: ColumnStorage;
      /** A type of your own, as in `"./src/meta#Meta"`. Nothing checks it at run time; `codec` can. */
      readonly type?: TypeReference | (string & {});
      /** An export that converts at run time: `{ decode(stored), encode(value) }`, or a Standard Schema. */
      readonly codec?: TypeReference | (string & {});
    };

export type ValueTypeName = ColumnStorage | "unknown";

/** A SQL function that the application registers with its driver. */
export interface FunctionDeclaration {
  /** The type of each argument. Leave it out for any number of arguments of any type. */
  readonly args?: readonly ValueTypeName[];
  /** The type of the result. */
  readonly returns: ValueTypeName;
  /**
   * Whether it can return NULL. `"if-argument-is"` means that it does so only when an argument is NULL.
   *
   * @default true
   */
  readonly nullable?: boolean | "if-argument-is";
  /**
   * Whether it is an aggregate, as `sum` is.
   *
   * @default false
   */
  readonly aggregate?: boolean;
  /**
   * `false` promises that it changes nothing, and gives the same result for the same arguments. A query that calls it
   * may then run on a replica.
   *
   * @default true
   */
  readonly volatile?: boolean;
}

/** One database, and the files whose queries run on it. */
export interface DatabaseOptions {
  /** The SQL dialect; `"mysql"` also stands for MariaDB. By default it is detected from the schema and the driver. */
  readonly dialect?: DialectName;
  /**
   * What queries are checked against: SQL files, folders or globs, which are applied in the order given, or one database
   * file, or one URL. By default the project is searched for `schema.sql`, then migrations, `DATABASE_URL`, a database
   * file and a lock file.
   *
   * @example
   * ["db/migrations", "db/views.sql"]
   */
  readonly schema?: string | readonly string[];
  /** The folders or globs to scan for queries, which may lie outside the root. By default the whole root is scanned. */
  readonly include?: string | readonly string[];
  /**
   * The folders or globs not to scan, besides node_modules and build output. A bundler still compiles the queries in
   * such a file, but they get no types.
   */
  readonly exclude?: string | readonly string[];
  /**
   * Chooses the types of columns. Each key is `table.column`, where `*` stands for any part of a name.
   *
   * @example
   * { "book.id": "./src/ids#BookId", "*.created_at": "date", "book.meta": { as: "json", type: "./src/meta#Meta" } }
   */
  readonly columns?: Readonly<Record<string, ColumnChoice>>;
  /**
   * Makes the same choices as `columns` for a whole SQL type, domain or enum. Where both apply, `columns` wins.
   *
   * @example
   * { bigint: "bigint", numeric: { codec: "./src/money#money" } }
   */
  readonly types?: Readonly<Record<string, ColumnChoice>>;
  /**
   * Gives the column `full_title` the key `fullTitle` in rows, table types, `sql.values`, `sql.set` and `sql.rows`.
   * The SQL itself keeps the database's names.
   */
  readonly casing?: "camel";
  /** SQLite: trusts that no primary key holds NULL, although the engine allows it in most tables. */
  readonly primaryKeys?: "not-null";
  /**
   * Lets you read a column that a dynamic query selects only sometimes: it is `undefined` in the rows that lack it.
   * The cost is that `"name" in row` then does not narrow the row's type.
   */
  readonly absentColumns?: "undefined";
  /**
   * Declares the SQL functions that the application registers with SQLite or DuckDB, so that queries may call them.
   * On PostgreSQL and MySQL it can only describe a function that the schema has.
   *
   * @example
   * { slugify: { args: ["string"], returns: "string", nullable: "if-argument-is" } }
   */
  readonly functions?: Readonly<Record<string, FunctionDeclaration>>;
  /** SQLite: the names of the collations that the application registers. */
  readonly collations?: readonly string[];
  /** SQLite and DuckDB: the paths of extensions to load. On DuckDB, it also takes the names of installed ones. */
  readonly extensions?: readonly string[];
  /**
   * SQLite and DuckDB: the schema of each attached database, by the name under which it is attached.
   *
   * @example
   * { archive: "db/archive.sql" }
   */
  readonly attach?: Readonly<Record<string, string>>;
  /** SQLite: the oldest version that runs the queries, such as "3.40". A query that needs a newer one gets a warning. */
  readonly target?: string;
  /**
   * PostgreSQL and DuckDB: the schemas in which a name with no schema is looked up. The application's connections must
   * use the same ones.
   */
  readonly searchPath?: readonly string[];
  /**
   * Has `typed-sql generate` record the database's answers in a file, from which a build can work without the database.
   * Give its path, or `true` for `typed-sql.lock.json`. By default that file is used if it exists.
   */
  readonly lock?: boolean | string;
  /** The checks to turn off everywhere. For one query, write `-- typed-sql-ignore code` on a line of its SQL. */
  readonly ignore?: readonly LintCode[];
}

/** What `typed-sql.config.ts` exports. Paths are relative to that file. */
export interface Config extends DatabaseOptions {
  /**
   * Where the generated types are written, or `false` for nowhere. Your tsconfig must include that file.
   *
   * @default "src/typed-sql.d.ts", or "typed-sql.d.ts" if there is no src folder
   */
  readonly dts?: string | false;
  /**
   * Whether dev servers and `typed-sql generate --name` may edit source files to add a name, as in `sql("books")`, to
   * each query that has none and each fragment that needs one.
   *
   * @default true
   */
  readonly nameQueries?: boolean;
  /**
   * Further databases. A file belongs to the first whose `include` matches it, and otherwise to the main one. An entry
   * inherits only `ignore` from the options around it.
   *
   * @example
   * [{ include: "src/analytics", schema: "db/analytics.sql" }]
   */
  readonly databases?: readonly (DatabaseOptions & Required<Pick<DatabaseOptions, "include">>)[];
}

/** The plugin's options. Each replaces the config file's option of that name, and its paths are relative to the root. */
export interface Options extends Config {
  /** The project's folder. By default it is the bundler's root or working folder. */
  readonly root?: string;
  /**
   * The config file, or `false` for none.
   *
   * @default "typed-sql.config.ts" in the root, if it exists
   */
  readonly config?: string | false;
}

/** A database's options, with what is needed to act on them. */
export interface DatabaseSettings extends DatabaseOptions {
  /** The folder that its paths are relative to, and in which its schema is looked for. */
  readonly base: string;
  /** Picks `.env.[mode]` files. */
  readonly mode: string;
  /** Where `.env` files are, if not in `base`. */
  readonly envDir?: string;
  /** What the command was asked to do about the lock file. A bundler only reads it. */
  readonly lockAction?: "write" | "check";
  /** The project is an old commit, whose lock file tells its schema better than a database as it is today. */
  readonly prefersLock?: boolean;
  /** A source file's text, which the project has usually read already. */
  readonly textOf?: (path: string) => string | undefined;
}

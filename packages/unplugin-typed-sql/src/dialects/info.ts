import type { DialectName } from "../config/options.ts";
import type { MigrationTarget, TargetContext } from "../migrate/target.ts";
import type { Lexicon } from "../model/lex.ts";

/** An engine that is reached by a URL. */
export interface ServerStorage {
  readonly kind: "server";
  /** The schemes of its URLs. Messages name the first. */
  readonly schemes: readonly string[];
  /** Whether schema files are tried on a server, because the engine cannot be embedded. */
  readonly needsServerForSchemaFiles: boolean;
}

/** An engine that keeps a database in a file. */
export interface FileStorage {
  readonly kind: "file";
  /** The schemes of URLs that name such a file. */
  readonly schemes: readonly string[];
  /** The schemes of hosted services that speak the dialect. No schema can be read from them. */
  readonly hostedSchemes: readonly string[];
  /** Without the dot. */
  readonly extensions: readonly string[];
  /** Whether a file is one of its databases. `header` is the first 16 bytes, read as Latin-1. */
  hasMagic(header: string): boolean;
  /** What it adds to a file's name for the write-ahead log. */
  readonly logSuffix: string;
  /** Whether no other process can read a file that it has open, as happens on Windows. */
  readonly locksOutReaders: boolean;
}

/** Syntax that points to a dialect without proving it. schema/syntax-signs.ts has the pattern of each. */
export type TypicalSyntax =
  | "serial columns"
  | "jsonb, tsvector and citext columns"
  | "timestamptz, bytea and array columns"
  | "hugeint, struct and map columns"
  | "inline enums"
  | "identities, dollar quotes and materialized views"
  | "casts with ::, types, sequences and comments"
  | "schemas, now() and added foreign keys"
  | "inline keys and ON UPDATE"
  | "backticks";

/** What shows that a project uses a dialect. */
export interface Signs {
  /** Its drivers' entries in typed-sql-runtime. */
  readonly entries: readonly string[];
  /** The npm packages that connect to it. */
  readonly packages: readonly string[];
  /** What Drizzle and Prisma call it. */
  readonly providers: readonly string[];
  /** Matches syntax that no other dialect has. */
  readonly ownSyntax: RegExp;
  readonly typicalSyntax: readonly TypicalSyntax[];
  /** Matches the heading that its dump tool writes. */
  readonly dumpHeading?: RegExp;
  /** A platform's folder for schema files. `path` is matched against a file's path from the project's parent folder. */
  readonly schemaFolder?: { readonly path: RegExp; readonly what: string };
  /** A platform's settings file. `path` is matched against its path in the project, and `text` against its text. */
  readonly platformFile?: { readonly path: RegExp; readonly text?: RegExp; readonly what?: string };
}

export interface MigrationSupport {
  /** The drivers that `migrate` takes, for messages. */
  readonly drivers: readonly string[];
  /** The schemes of URLs that the command can migrate, though no schema can be read from them. */
  readonly remoteSchemes?: readonly string[];
  /** Gives nothing for a client of another engine. */
  targetOf(client: unknown, context: TargetContext): Promise<MigrationTarget | undefined>;
}

/**
 * All that the rest of the compiler knows of a dialect before it is loaded. Every record is imported by each build
 * and by `migrate`, so it must not import the dialect's parser or engine.
 */
export interface DialectInfo {
  readonly lexicon: Lexicon;
  /** Matches schema files in which rows may decide a type, so that those of a large dump are not skipped. */
  readonly readsRows?: RegExp;
  readonly name: DialectName;
  /** Its name in messages. */
  readonly title: string;
  readonly storage: ServerStorage | FileStorage;
  readonly signs: Signs;
  readonly migrations: MigrationSupport;
  /** The entry of typed-sql-runtime for each driver's package. A project that has none of them gets the first. */
  readonly drivers: Readonly<Record<string, string>>;
}

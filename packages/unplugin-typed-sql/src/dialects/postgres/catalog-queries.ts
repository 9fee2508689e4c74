// What is asked of pg_catalog. These run on PostgreSQL 12 and later.

/** Objects that came with the server have lower OIDs. */
const FIRST_USER_OID = 16384;
const OWN_SCHEMA = "n.nspname <> 'information_schema' AND n.nspname !~ '^pg_(toast|temp)'";

function rows(query: string): string {
  return `coalesce((SELECT json_agg(r) FROM (${query}) r), '[]')`;
}

function extensionOf(catalog: string, oid: string): string {
  return `(SELECT e.extname FROM pg_depend d JOIN pg_extension e ON e.oid = d.refobjid
    WHERE d.classid = '${catalog}'::regclass AND d.objid = ${oid} AND d.deptype = 'e' LIMIT 1)`;
}

export interface TypeRow {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  /** As it is written in a cast. */
  readonly written: string;
  /** Base, composite, domain, enum, pseudo, range or multirange. */
  readonly kind: "b" | "c" | "d" | "e" | "p" | "r" | "m";
  readonly element: number | null;
  readonly base: number;
  readonly baseDeclared: string | null;
  readonly dimensions: number;
  readonly notNull: boolean;
  readonly checks: readonly string[] | null;
  readonly labels: readonly string[] | null;
  readonly fields: readonly { readonly name: string; readonly type: number; readonly dimensions: number }[] | null;
  readonly ofTable: boolean;
  readonly hasDefault: boolean;
  readonly castsToJson: boolean;
  readonly extension: string | null;
}

// The planner knows only the empty catalog of a new database, so it may read all of pg_enum for each type that asks.
export const TYPES = `SELECT ${rows(`
  SELECT t.oid::int8, n.nspname AS schema, t.typname AS name, format_type(t.oid, NULL) AS written, t.typtype AS kind,
    (SELECT e.oid::int8 FROM pg_type e WHERE e.oid = t.typelem AND e.typarray = t.oid) AS element,
    t.typbasetype::int8 AS base, CASE WHEN t.typtype = 'd' THEN format_type(t.typbasetype, t.typtypmod) END AS "baseDeclared",
    t.typndims AS dimensions, t.typnotnull AS "notNull", t.typdefault IS NOT NULL AS "hasDefault",
    (SELECT json_agg(pg_get_expr(conbin, 0) ORDER BY conname) FROM pg_constraint WHERE contypid = t.oid AND contype = 'c' AND convalidated) AS checks,
    CASE WHEN t.typtype = 'e' THEN (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid) END AS labels,
    (SELECT json_agg(json_build_object('name', attname, 'type', atttypid::int8, 'dimensions', attndims) ORDER BY attnum)
      FROM pg_attribute WHERE attrelid = t.typrelid AND attnum > 0 AND NOT attisdropped) AS fields,
    EXISTS (SELECT FROM pg_class WHERE oid = t.typrelid AND relkind <> 'c') AS "ofTable",
    EXISTS (SELECT FROM pg_cast WHERE castsource = t.oid AND casttarget = 'json'::regtype) AS "castsToJson",
    ${extensionOf("pg_type", "t.oid")} AS extension
  FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace`)}`;

export interface ColumnRow {
  readonly name: string;
  readonly type: number;
  readonly declared: string;
  readonly comment: string | null;
  readonly dimensions: number;
  readonly notNull: boolean;
  readonly hasDefault: boolean;
  readonly initial: string | null;
  /** Always, or by default. */
  readonly identity: "" | "a" | "d";
  readonly expression: string | null;
  /** A table that inherits it generates it otherwise, or generates it where this table does not. */
  readonly overridden: boolean;
  /** Its collation takes no two different strings for equal. */
  readonly exact: boolean;
  readonly references: { readonly schema: string; readonly table: string; readonly column: string } | null;
}

export interface TableRow {
  readonly schema: string;
  readonly name: string;
  /** Table, partitioned table, view, materialized view or foreign table. */
  readonly kind: "r" | "p" | "v" | "m" | "f";
  readonly columns: readonly ColumnRow[] | null;
  readonly definition: string | null;
  readonly checks: readonly string[] | null;
  /** The events of its BEFORE … FOR EACH ROW triggers, and those of its partitions, as the bits of `tgtype`. */
  readonly triggers: number | null;
  /** The source of each function that runs before a row is inserted. The built-in one for text search is given as an assignment. */
  readonly insertTriggers: readonly string[] | null;
  readonly comment: string | null;
  readonly hasRules: boolean;
  readonly hasForeignRows: boolean;
  readonly selfReferencing: boolean;
  readonly extension: string | null;
}

// Reading a table also reads those that inherit from it, which may have dropped a NOT NULL or changed an expression.
// Each foreign key has four triggers, so the few that matter are picked out once.
const TABLES = `
  WITH RECURSIVE family (root, member) AS (
    SELECT oid, oid FROM pg_class WHERE oid >= ${FIRST_USER_OID} AND relkind IN ('r', 'p', 'v', 'm', 'f')
    UNION SELECT root, inhrelid FROM family JOIN pg_inherits ON inhparent = member),
  before_row AS (SELECT tgrelid, tgtype, tgfoid, tgargs, tgenabled FROM pg_trigger WHERE tgtype & 3 = 3)
  SELECT CASE WHEN n.oid = pg_my_temp_schema() THEN 'pg_temp' ELSE n.nspname END AS schema, c.relname AS name, c.relkind AS kind,
    (SELECT json_agg(json_build_object(
        'name', a.attname, 'type', a.atttypid::int8, 'declared', format_type(a.atttypid, a.atttypmod), 'dimensions', a.attndims,
        'notNull', NOT EXISTS (SELECT FROM pg_attribute o WHERE o.attrelid = ANY (members) AND o.attname = a.attname AND (NOT o.attnotnull
          OR EXISTS (SELECT FROM pg_constraint WHERE conrelid = o.attrelid AND contype = 'n' AND NOT convalidated AND o.attnum = ANY (conkey)))),
        'comment', col_description(c.oid, a.attnum), 'hasDefault', a.atthasdef, 'identity', a.attidentity,
        'initial', (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = c.oid AND adnum = a.attnum AND a.attgenerated = ''),
        'expression', (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = c.oid AND adnum = a.attnum AND a.attgenerated <> ''),
        'overridden', cardinality(members) > 1 AND (SELECT count(DISTINCT coalesce(pg_get_expr(adbin, adrelid), '')) > 1
          FROM pg_attribute o LEFT JOIN pg_attrdef ON adrelid = o.attrelid AND adnum = o.attnum AND o.attgenerated <> ''
          WHERE o.attrelid = ANY (members) AND o.attname = a.attname),
        'exact', NOT EXISTS (SELECT FROM pg_collation WHERE oid = a.attcollation AND NOT collisdeterministic),
        'references', (SELECT json_build_object('schema', fn.nspname, 'table', f.relname, 'column', fa.attname)
          FROM pg_constraint k JOIN pg_class f ON f.oid = k.confrelid JOIN pg_namespace fn ON fn.oid = f.relnamespace
          JOIN pg_attribute fa ON fa.attrelid = f.oid AND fa.attnum = k.confkey[array_position(k.conkey, a.attnum)]
          WHERE k.conrelid = c.oid AND k.contype = 'f' ORDER BY f.relispartition, k.conname LIMIT 1)
      ) ORDER BY a.attnum) FROM pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped) AS columns,
    CASE WHEN c.relkind IN ('v', 'm') THEN pg_get_viewdef(c.oid) END AS definition,
    (SELECT json_agg(pg_get_expr(conbin, conrelid) ORDER BY conname) FROM pg_constraint
      WHERE conrelid = c.oid AND contype = 'c' AND convalidated AND NOT (connoinherit AND c.relhassubclass)) AS checks,
    (SELECT bit_or(tgtype) FROM before_row WHERE tgrelid = ANY (members)) AS triggers,
    (SELECT json_agg(CASE WHEN proname ^@ 'tsvector_update_trigger'
        THEN format('NEW.%I := 0', split_part(encode(tgargs, 'escape'), chr(92) || '000', 1)) ELSE prosrc END)
      FROM before_row JOIN pg_proc p ON p.oid = tgfoid
      WHERE tgrelid = ANY (members) AND tgtype & 7 = 7 AND tgenabled IN ('O', 'A')) AS "insertTriggers",
    obj_description(c.oid, 'pg_class') AS comment,
    EXISTS (SELECT FROM pg_rewrite WHERE ev_class = c.oid AND ev_type <> '1' AND is_instead) AS "hasRules",
    EXISTS (SELECT FROM pg_class WHERE oid = ANY (members) AND relkind = 'f') AS "hasForeignRows",
    EXISTS (SELECT FROM pg_constraint WHERE conrelid = c.oid AND confrelid = c.oid) AS "selfReferencing",
    ${extensionOf("pg_class", "c.oid")} AS extension
  FROM (SELECT root, array_agg(member) AS members FROM family GROUP BY root) tree
  JOIN pg_class c ON c.oid = root JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE ${OWN_SCHEMA} OR n.oid = pg_my_temp_schema()`;

export interface FunctionRow {
  readonly schema: string;
  /** An operator's is its symbol. */
  readonly name: string;
  /** Function, aggregate or window function. */
  readonly kind: "f" | "a" | "w";
  readonly args: readonly number[];
  readonly defaults: number;
  readonly variadic: boolean;
  readonly returns: number;
  readonly outputs: readonly { readonly name: string | null; readonly type: number }[] | null;
  readonly set: boolean;
  readonly strict: boolean;
  readonly volatile: boolean;
  /** Only where its body can be followed, and nothing built in has its name. */
  readonly definition: string | null;
  readonly extension: string | null;
}

// An aggregate is always marked immutable, so it is as volatile as the functions that it is made of.
const FUNCTIONS = `
  SELECT n.nspname AS schema, f.name, p.prokind AS kind, p.proargtypes::oid[]::int8[] AS args, p.pronargdefaults AS defaults,
    p.provariadic <> 0 AS variadic, p.prorettype::int8 AS returns, p.proretset AS set, p.proisstrict AS strict,
    (SELECT json_agg(json_build_object('name', nullif(a.name, ''), 'type', a.type::int8) ORDER BY a.position)
      FROM unnest(p.proallargtypes, p.proargmodes, p.proargnames) WITH ORDINALITY a (type, mode, name, position)
      WHERE a.mode IN ('o', 'b', 't')) AS outputs,
    p.provolatile = 'v' OR EXISTS (SELECT FROM pg_aggregate g JOIN pg_proc s ON s.oid IN (g.aggtransfn, g.aggfinalfn)
      WHERE g.aggfnoid = p.oid AND s.provolatile = 'v') AS volatile,
    CASE WHEN p.prokind = 'f' AND p.prorettype <> 'void'::regtype
      AND (SELECT lanname = 'sql' OR lanname = 'plpgsql' AND NOT p.proretset AND typtype = 'd'
        FROM pg_language l, pg_type t WHERE l.oid = p.prolang AND t.oid = p.prorettype)
      AND NOT EXISTS (SELECT FROM pg_proc WHERE proname = f.name AND oid < ${FIRST_USER_OID})
      AND NOT EXISTS (SELECT FROM pg_operator WHERE oprname = f.name AND oid < ${FIRST_USER_OID})
      AND ${extensionOf("pg_proc", "p.oid")} IS NULL THEN pg_get_functiondef(p.oid) END AS definition,
    ${extensionOf("pg_proc", "p.oid")} AS extension
  FROM (SELECT oid, proname, pronamespace FROM pg_proc WHERE oid >= ${FIRST_USER_OID}
    UNION ALL SELECT oprcode, oprname, oprnamespace FROM pg_operator WHERE oid >= ${FIRST_USER_OID}) f (oid, name, namespace)
  JOIN pg_proc p ON p.oid = f.oid JOIN pg_namespace n ON n.oid = f.namespace
  WHERE ${OWN_SCHEMA} AND p.prokind <> 'p'
    AND NOT (p.proargtypes::oid[] || p.prorettype) && '{internal,cstring,trigger,event_trigger}'::regtype[]::oid[]`;

export interface CatalogRows {
  readonly searchPath: readonly string[];
  readonly tables: readonly TableRow[];
  readonly functions: readonly FunctionRow[];
}

export const CATALOG = `SELECT json_build_object(
  'searchPath', current_schemas(false), 'tables', ${rows(TABLES)}, 'functions', ${rows(FUNCTIONS)})`;

export default { dialect: "duckdb", schema: "schema.sql", columns: { "sample.big": "bigint" } };

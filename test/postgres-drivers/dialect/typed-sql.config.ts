export default {
  dialect: "postgres",
  schema: "schema.sql",
  columns: { "sample.big": "bigint" },
};

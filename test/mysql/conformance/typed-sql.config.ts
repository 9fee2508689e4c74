export default {
  dialect: "mysql",
  schema: ["schema.sql", process.env.TEST_MYSQL_URL],
  columns: { "sample.big": "bigint" },
};

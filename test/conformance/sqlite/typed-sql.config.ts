export default {
  dialect: "sqlite",
  schema: "schema.sql",
  columns: {
    "sample.big": "bigint",
    "sample.moment": "date",
    "choice.iso": "date-iso",
    "choice.seconds": "date-seconds",
    "choice.milliseconds": "date-milliseconds",
    "choice.done": "boolean",
    "choice.tags": "json",
  },
};

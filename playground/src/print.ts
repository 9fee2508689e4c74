import { authorsWithBooks, countBooks, searchBooks } from "./queries";

console.log(`${countBooks()} books. Those under 10, by year:`);
console.table(searchBooks({ maxPrice: 10, withRating: true, sort: "year" }));
console.log("Authors with their books, from one query:");
console.dir(authorsWithBooks(), { depth: null });

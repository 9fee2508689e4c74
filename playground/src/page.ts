import type { Row } from "typed-sql-runtime";

const form = document.querySelector("form")!;
const table = document.querySelector("table")!;
const status = document.querySelector("output")!;
let latest = 0;

function show(books: Row<"searchBooks">[]): void {
  table.classList.toggle(
    "rated",
    books.some((book) => "rating" in book),
  );
  table.tBodies[0]!.replaceChildren();
  for (const book of books) {
    const row = table.tBodies[0]!.insertRow();
    const rating = "rating" in book ? book.rating?.toFixed(1) : undefined;
    for (const cell of [book.title, book.author, book.genre, book.year, book.price.toFixed(2), rating]) {
      row.insertCell().textContent = String(cell ?? "–");
    }
  }
  status.value = `${books.length} ${books.length === 1 ? "book" : "books"}`;
}

async function search(): Promise<void> {
  const request = ++latest;
  const fields = new URLSearchParams(Array.from(new FormData(form), ([name, value]) => [name, String(value)]));
  try {
    const books = await (await fetch(`/api/books?${fields}`)).json();
    if (request === latest) show(books);
  } catch {
    status.value = "The search failed. See the dev server's log.";
  }
}

form.addEventListener("input", search);
form.addEventListener("submit", (event) => event.preventDefault());
void search();

// The list of swaps, for all operators or for one.

function setUpSwaps() {
  const [header, ...rows] = byId("swaps-table").querySelectorAll("tr");
  const column = [...header.cells].findIndex((cell) => cell.textContent === "Operator");
  const operatorOf = (row) => row.cells[column].textContent;
  const menu = byId("swaps-operator");
  menu.append(...[...new Set(rows.map(operatorOf))].sort().map((name) => html("option", { value: name }, name)));
  menu.addEventListener("change", () => {
    for (const row of rows) row.hidden = menu.value !== "" && operatorOf(row) !== menu.value;
  });
}

const form = /** @type {HTMLFormElement} */ (document.getElementById("login"));
const problem = /** @type {HTMLElement} */ (document.getElementById("problem"));

form.onsubmit = async (event) => {
  event.preventDefault();
  try {
    const response = await fetch("/api/v1/login", {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(Object.fromEntries(new FormData(form))),
    });
    if (response.ok) location.assign(`/${location.hash}`);
    else problem.textContent = (await response.json()).detail;
  } catch {
    problem.textContent = "The monitor does not answer.";
  }
};

"use strict";

// Names, labels and messages are other people's text. They reach the page only as text nodes, and never as markup.

const REFRESH_MS = 1000;
const MOST_ROWS = 200;

const byId = id => document.getElementById(id);
const count = number => number.toLocaleString("en");
const megabytes = bytes => count(Math.ceil(bytes / 2 ** 20));
const jobPath = job => `v1/jobs/${encodeURIComponent(job.id)}`;
const kindOf = graph => `${graph.directed ? "" : "un"}directed, ${graph.weighted ? "" : "un"}weighted`;
const detailOf = job => job.error ?? job.waiting ?? job.stage;
const isActive = job => job.state === "queued" || job.state === "running";

let token = sessionStorage.getItem("token");
let refreshes = 0;
let actionProblem = "";

function make(tag, properties, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
}

// Marks that would reorder or hide the text around them are spelled out, as the command does.
function text(value) {
    const spell = mark => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`;
    return make("bdi", {}, String(value).replace(/[\u0000-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, spell));
}

function showProblem(message) {
    byId("problem").replaceChildren(text(message));
    byId("problem").hidden = !message;
}

async function call(path, method = "GET") {
    const reply = await fetch(path, { method, headers: { Authorization: `Bearer ${token}` } })
        .catch(() => Promise.reject(new Error("The server does not answer. What is shown may be out of date.")));
    if (!reply.ok) {
        const problem = await reply.json().catch(() => ({ detail: `The server answered ${reply.status}.` }));
        throw Object.assign(new Error(problem.detail), { status: reply.status });
    }
    return reply;
}

function action(label, act) {
    const onclick = async () => {
        actionProblem = await act().then(() => "", error => error.message);
        refresh();
    };
    return make("button", { onclick }, label);
}

async function showReport(job) {
    byId("report-page").srcdoc = await (await call(`${jobPath(job)}/report?format=html`)).text();
    byId("report-title").replaceChildren("Report of ", text(job.id));
    byId("report").showModal();
}

// A column is its heading, its class, and what makes a cell's content.
const COLUMNS = {
    jobs: [
        ["Job", "text", job => [text(job.id)]],
        ["Graph", "text", job => [text(job.graph)]],
        ["Method", "", job => [job.method]],
        ["State", "text", job => [make("span", { className: job.state }, job.state), make("small", {}, text(detailOf(job)))]],
        ["Progress", "", job => isActive(job) ? [make("progress", { value: job.progress }), `${Math.floor(100 * job.progress)}%`] : []],
        ["Rounds", "number", job => [count(job.rounds)]],
        ["Submitted", "", job => [new Date(job.submitted).toLocaleString([], { dateStyle: "short", timeStyle: "short" })]],
        ["", "number", job =>
            isActive(job) ? [action("Cancel", () => call(`${jobPath(job)}/cancel`, "POST"))]
            : job.state === "completed" ? [action("Report", () => showReport(job))]
            : []],
    ],
    graphs: [
        ["Graph", "text", graph => [text(graph.name)]],
        ["Vertices", "number", graph => [count(graph.vertices)]],
        ["Edges", "number", graph => [count(graph.edges)]],
        ["Kind", "", graph => [graph.vertices ? kindOf(graph) : "unfinished"]],
        ["Read as", "text", graph => [text(graph.format), ...graph.notes.map(note => make("small", {}, text(note)))]],
    ],
    silos: [
        ["Silo", "text", silo => [text(silo.address)]],
        ["State", "", silo => [make("span", { className: silo.state }, silo.state)]],
        ["Release", "", silo => [text(silo.release)]],
        ["Threads", "number", silo => silo.release ? [count(silo.threads)] : []],
        ["Memory in use", "number", silo => silo.release ? [`${megabytes(silo.usedBytes)} of ${megabytes(silo.memoryBytes)} MB`] : []],
        ["Loaded graphs", "text", silo => silo.graphs.map(graph => make("div", {}, text(graph.name)))],
    ],
};

// Only cells that have changed are replaced, so that a refresh takes no click, focus or selection away.
function showTable(name, items, keyOf) {
    const [table, columns] = [byId(name), COLUMNS[name]];
    if (!table.tHead) {
        const headings = columns.map(([heading, className]) => make("th", { className, scope: "col" }, heading));
        table.append(make("thead", {}, make("tr", {}, ...headings)), make("tbody", {}));
    }

    const body = table.tBodies[0];
    const shown = new Map(items.slice(0, MOST_ROWS).map(item => [keyOf(item), item]));
    [...body.rows].filter(row => !shown.has(row.key)).forEach(row => row.remove());
    const rows = new Map([...body.rows].map(row => [row.key, row]));
    [...shown].forEach(([key, item], index) => {
        const row = rows.get(key) ?? make("tr", { key }, ...columns.map(() => make("td", {})));
        columns.forEach(([, className, content], column) => {
            const cell = make("td", { className }, ...content(item));
            if (!cell.isEqualNode(row.cells[column])) {
                row.cells[column].replaceWith(cell);
            }
        });
        if (body.rows[index] !== row) {
            body.insertBefore(row, body.rows[index] ?? null);
        }
    });
    table.hidden = items.length === 0;
    byId(`${name}-note`).textContent = items.length === 0 ? `There are no ${name}.`
        : items.length > MOST_ROWS ? `${count(items.length - MOST_ROWS)} more are not shown.`
        : "";
}

function useToken(value) {
    token = value;
    value ? sessionStorage.setItem("token", value) : sessionStorage.removeItem("token");
    byId("sign-in").hidden = Boolean(value);
    byId("sign-out").hidden = !value;
    byId("status").hidden = true;
    byId("token").value = "";
    byId("token").focus();
    refresh();
}

// Each refresh outdates those before it, so that a late answer never shows and only one timer runs.
async function refresh() {
    const turn = ++refreshes;
    if (!token) {
        return;
    }

    try {
        const [jobs, graphs, silos] = await Promise.all(Object.keys(COLUMNS).map(async name => (await call(`v1/${name}`)).json()));
        if (turn === refreshes) {
            showTable("jobs", jobs.reverse().sort((one, other) => isActive(other) - isActive(one)), job => job.id);
            showTable("graphs", graphs, graph => graph.name);
            showTable("silos", silos, silo => silo.address);
            byId("status").hidden = false;
            showProblem(actionProblem);
        }
    } catch (error) {
        if (turn === refreshes) {
            showProblem(error.status === 401 ? "That is not this server's token." : error.message);
            if (error.status === 401) {
                useToken(null);
            }
        }
    }

    const again = () => turn === refreshes && (document.hidden ? setTimeout(again, REFRESH_MS) : refresh());
    setTimeout(again, REFRESH_MS);
}

byId("sign-in").onsubmit = event => {
    event.preventDefault();
    const typed = byId("token").value.trim();
    /^[!-~]+$/.test(typed) ? useToken(typed) : showProblem("A token is visible ASCII characters, without spaces.");
};
byId("sign-out").onclick = () => useToken(null);
byId("close-report").onclick = () => byId("report").close();
useToken(token);

// All the HTTP of the page.

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export class Unreachable extends Error {}

// Without a body it is a GET. A Blob goes as it is, and anything else as JSON.
export async function request(path, body, method = body === undefined ? "GET" : "POST") {
  const raw = body instanceof Blob;
  const headers = { "Content-Type": raw ? "application/octet-stream" : "application/json" };
  let response, answer;
  try {
    response = await fetch(`/api/days${path}`, { method, headers, cache: "no-store", body: raw ? body : JSON.stringify(body) });
    answer = await response.blob();
  } catch {
    throw new Unreachable();
  }
  if (response.ok) return { answer, headers: response.headers };
  const reason = await answer.text().then(JSON.parse).then(({ error }) => error, () => null);
  throw new Refusal(response.status, reason ?? `roadroute could not do that (error ${response.status}).`);
}

export async function json(...given) {
  const text = await (await request(...given)).answer.text();
  return text ? JSON.parse(text) : null;
}

/** Sends a GET to the lab's server, or a POST if there is a body. Rejects with a message for the user. */
export async function ask(path, body) {
  const post = { method: 'POST', headers: { 'Content-Type': 'application/json', Accept: 'application/json' } };
  const response = await fetch(path, body && { ...post, body: JSON.stringify(body) }).catch(() => {
    throw new Error('The lab is not responding. Start it again with: npm start -- lab');
  });
  const json = await response.json();
  if (!response.ok) throw new Error(json.message ?? 'The lab failed. Its terminal has the cause.');
  return json;
}

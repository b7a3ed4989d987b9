// A real @skyware/labeler: skyware.mjs DID KEY SIGNED COPIES. It prints its address, and /rows tells how many rows its
// streams have had to load. The copies carry another label's signature, because signing that many takes minutes.
import { setTimeout } from 'node:timers/promises'
import { LabelerServer } from '@skyware/labeler'

const [did, signingKey, signed, copies] = process.argv.slice(2)
const server = new LabelerServer({ did, signingKey, dbPath: 'labels.db' })
// It adds its routes in the background, and a start before then never ends.
while (!server.app.hasRoute({ method: 'GET', url: '/xrpc/_health' })) await setTimeout(10)
let rows = 0
server.app.get('/rows', async () => String(rows))
const address = await new Promise((resolve, reject) =>
  server.start({ host: '127.0.0.1', port: 0 }, (error, address) => (error ? reject(error) : resolve(address))),
)

for (let i = 0; i < Number(signed); i++) await server.createLabel({ uri: `did:web:signed${i}.test`, val: 'spam' })
await server.db.execute(`
  WITH RECURSIVE n(i) AS (SELECT 1 WHERE ${Number(copies)} > 0 UNION ALL SELECT i + 1 FROM n WHERE i < ${Number(copies)})
  INSERT INTO labels (src, uri, val, neg, cts, sig) SELECT src, 'did:web:copy' || i || '.test', val, neg, cts, sig FROM n, labels WHERE id = 1`)

const execute = server.db.execute.bind(server.db)
server.db.execute = async (statement) => {
  const result = await execute(statement)
  if (statement.sql?.includes('SELECT * FROM labels')) rows += result.rows.length
  return result
}
console.log(address)

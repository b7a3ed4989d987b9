// Writes what JavaScript itself makes of these patterns: node cases.mjs [number of random patterns] > cases.json
const texts = [
  '', 'free crypto', 'FREE\nCrypto\n', 'café crème', 'ÉCOLE straße', 'ſ K İ ı', 'scam s c a m $cam', 'aab ab_a-b', '12 ١٢ 3.4',
  '🚀🚀 to the 🌕', 'a\u00a0b\ufeffc\u2028d', 'привет Мир', 'a{,2} x{1} ] \\c k<n> p{L}', 'http://t.me/x?y=1', 'ΣΊΣΥΦΟΣ ς', 'abAB \x01\b\0',
]
const patterns = String.raw`
  /free\s+crypto/i  /crypto$/i  /crypto$/im  /^crypto/im  /free.crypto/i  /free.crypto/is  /\bcaf\b/  /\w+/  /\W+/iu  /\d+\s\d/  /a\sb\sc\sd/
  /école/i  /s\sk/i  /s\sk/iu  /[^\W]\s/iu  /STRASSE/i  /σίσυφοσ/i  /[а-я]+$/i  /(?<![a-z])cam/  /(?<=\$)cam/  /s(?!cam)/  /^(?=.*free)(?=.*crypto)/
  /\ud83d\ude80+/  /\ud83d\ude80+/u  /🚀{2}/  /🚀{2}/u  /[🚀]{2}/  /^.{2}\s/u  /^.{4}\s/  /\u{1F315}/u  /\u{2}/  /[\ud83c-\ud83e][\udc00-\udfff]$/
  /\p{Script=Cyrillic}+/u  /\p{L}+/u  /\p{L}/  /\P{Ll}{3}/u  /\p{Extended_Pictographic}+/u  /\p{Emoji}/u  /\p{Decimal_Number}{2}\s3/u
  /(a)\1b/  /(?<n>ab)\k<n>/i  /(x)?\1ab/  /\k<n>/  /\1/  /[\b]\0/  /\cA/  /\c/  /a{,2}/  /x{1}/  /]/  /[^]{3}/  /[]/  /[\w-.]+/  /[a-]b/  /t\.me\/\w/
  /s[\W_]*c[\W_]*a+m/g  /free/y  /crypto/y  /a+?b|b/  /\Bb/  /(?:)/  /(?=a)*b/  /a\-b/  /a\-b/u  /(/  /a**/  /[b-a]/  /(?i)a/  /a{2,1}/  /\8/  /(?<=a)*/
`.trim().split(/\s+/)

let seed = 1
const pick = (list) => list[(seed = (seed * 48271) % 2147483647) % list.length]
const atoms = String.raw`a b c s e é k 🚀 . \w \W \s \d [a-c] [^a] [^\s] \b \B ^ $ \1 \u0020 \p{L}`.split(' ')
const quantifiers = ['', '', '', '', '*', '+', '?', '{2}', '{1,3}', '+?', '*?']
const term = (depth) =>
  (depth && pick([0, 0, 1]) ? pick(['(', '(?:', '(?=', '(?!', '(?<=', '(?<!']) + body(depth - 1) + ')' : pick(atoms)) + pick(quantifiers)
const body = (depth) => term(depth) + pick(['', '', '', '|']) + term(depth) + pick(['', term(0)])
for (let i = 0; i < Number(process.argv[2] ?? 0); i++) patterns.push(`/${body(2)}/${pick(['', 'i', 'u', 'iu', 'm', 's'])}`)

const cases = patterns.map((pattern) => {
  const [, source, flags] = pattern.match(/^\/(.*)\/(\w*)$/s)
  try {
    return { pattern, matches: texts.map((text) => new RegExp(source, flags).exec(text)?.[0].toWellFormed() ?? null) }
  } catch {
    return { pattern, invalid: true }
  }
})
console.log(`{"texts":${JSON.stringify(texts)},"cases":[\n${cases.map((c) => JSON.stringify(c)).join(',\n')}\n]}`)

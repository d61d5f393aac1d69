// The types of this package's classes, written by `vernal build`.
export const declared = [];
(globalThis[Symbol.for("vernal.types")] ??= []).push({
  format: 1,
  url: import.meta.url,
  declared,
  modules: {
    "./index.js": () => import("./index.js"),
  },
  tables: "{\"names\":[{\"id\":\"acme-starter/dist/index#AcmeProperties\",\"name\":\"AcmeProperties\",\"isClass\":true,\"module\":\"./index.js\"},{\"id\":\"acme-starter/dist/index#Acme\",\"name\":\"Acme\",\"isClass\":true,\"module\":\"./index.js\"},{\"id\":\"acme-starter/dist/index#Codec\",\"name\":\"Codec\"},{\"id\":\"global#Date\",\"name\":\"Date\",\"isClass\":true,\"exported\":\"Date\"}],\"types\":[{\"kind\":\"object\",\"members\":[{\"name\":\"mode\",\"type\":7,\"place\":\"src/index.ts:4\",\"class\":0},{\"name\":\"widths\",\"type\":11,\"place\":\"src/index.ts:5\",\"class\":0}],\"name\":\"AcmeProperties\",\"isClass\":true,\"class\":0},{\"kind\":\"promise\",\"element\":2},{\"kind\":\"object\",\"members\":[],\"name\":\"Codec<Date>\"},{\"kind\":\"list\",\"element\":2},{\"kind\":\"list\",\"element\":5},{\"kind\":\"string\"},{\"kind\":\"object\",\"members\":[],\"name\":\"Acme\",\"isClass\":true,\"class\":1},{\"kind\":\"enum\",\"values\":[{\"value\":\"long\"},{\"value\":\"short\"}]},{\"kind\":\"list\",\"element\":9},{\"kind\":\"integer\"},{\"kind\":\"integer\",\"limits\":{\"minimum\":1}},{\"kind\":\"list\",\"element\":10}],\"classes\":{\"0\":{\"type\":0,\"parameters\":[]},\"1\":{\"type\":6,\"parameters\":[],\"methods\":{\"codec\":{\"parameters\":[{\"name\":\"\",\"type\":0,\"place\":\"src/index.ts:8\",\"wish\":{\"name\":0,\"mode\":\"one\"}}],\"returns\":1,\"supplies\":[{\"name\":2,\"typeArguments\":[\"global#Date\"],\"label\":\"Codec<Date>\"}],\"place\":\"src/index.ts:8\"},\"stamps\":{\"parameters\":[{\"name\":\"codecs\",\"type\":3,\"place\":\"src/index.ts:11\",\"wish\":{\"name\":2,\"typeArguments\":[\"global#Date\"],\"label\":\"Codec<Date>\",\"mode\":\"all\"}}],\"returns\":4,\"place\":\"src/index.ts:11\"}}}}}",
});

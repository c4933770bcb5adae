// An OpenID Connect provider on loopback for the tests: node provider.js PORT REDIRECT_URI
// Its sign-in page asks only for a name, and it has one client for the console and one for a gateway.
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

const [port, redirect] = process.argv.slice(2);

const PEOPLE = {
  ann: { name: "Ann Operator", roles: ["Control room", "canteen"] },
  rex: { name: "Rex Reader", roles: ["esos.read"] },
  gus: { name: "Gus Guest", roles: ["esos.operate"] },
};

const authentication = { client_secret: "a-secret-for-these-tests", token_endpoint_auth_method: "client_secret_post" };

const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [
    { client_id: "console", redirect_uris: [redirect], ...authentication },
    { client_id: "gateway", grant_types: ["client_credentials"], response_types: [], ...authentication },
  ],
  claims: { openid: ["sub"], profile: ["name"], roles: ["roles"] },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...PEOPLE[sub] }) }),
  extraTokenClaims: (_, { clientId }) => (clientId === "gateway" ? { roles: ["esos.send"] } : undefined),
  renderError: (context, error) => (context.body = error),
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: {
      getResourceServerInfo: (_, audience) => ({ audience, scope: "", accessTokenFormat: "jwt" }),
    },
  },
});

provider.use(async (context, next) => {
  if (!context.path.startsWith("/interaction/")) {
    return next();
  }
  if (context.method === "GET") {
    context.body = `<!doctype html><form method="post"><label>Who <input name="who"></label></form>`;
    return;
  }
  const accountId = new URLSearchParams(await text(context.req)).get("who");
  const { params } = await provider.interactionDetails(context.req, context.res);
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  const result =
    accountId in PEOPLE
      ? { login: { accountId }, consent: { grantId: await grant.save() } }
      : { error: "access_denied" };
  context.status = 303;
  context.redirect(await provider.interactionResult(context.req, context.res, result));
});

provider.listen(Number(port), "127.0.0.1", () => console.error("listening"));

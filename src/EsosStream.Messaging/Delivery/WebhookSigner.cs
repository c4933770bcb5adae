using System.Security.Cryptography;
using System.Text;
using EsosStream.Monitoring;

namespace EsosStream.Messaging.Delivery;

/// <summary>Signs messages as Standard Webhooks specifies, once with each secret.</summary>
internal sealed class WebhookSigner(IEnumerable<string> secrets)
{
    private const string SecretPrefix = "whsec_";

    private readonly byte[][] keys = [.. secrets.Select(Decode)];

    public bool HasKeys => keys.Length > 0;

    public string Sign(string id, string timestamp, string json)
    {
        byte[] signed = Encoding.UTF8.GetBytes($"{id}.{timestamp}.{json}");
        return string.Join(' ', keys.Select(key => $"v1,{Convert.ToBase64String(HMACSHA256.HashData(key, signed))}"));
    }

    private static byte[] Decode(string secret)
    {
        bool prefixed = secret.StartsWith(SecretPrefix, StringComparison.Ordinal);
        string encoded = prefixed ? secret[SecretPrefix.Length..] : secret;
        byte[] key = new byte[64];
        if (!Convert.TryFromBase64String(encoded, key, out int length) || length < 24)
        {
            throw new InputException(
                $"A webhook secret is {SecretPrefix} and 24 to 64 bytes in base64. "
                    + $"Make one with: echo {SecretPrefix}$(openssl rand -base64 32)"
            );
        }

        return key[..length];
    }
}

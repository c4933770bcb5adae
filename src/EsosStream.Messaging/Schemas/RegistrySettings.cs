using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Confluent.SchemaRegistry;
using EsosStream.Monitoring;

namespace EsosStream.Messaging.Schemas;

/// <summary>Where the Schema Registry is, and the operator's settings, under the names of Confluent's client.</summary>
public sealed class RegistrySettings
{
    // The .NET client puts this before each name. Confluent's other clients and its manual leave it out.
    private const string Prefix = "schema.registry.";
    private const string BearerSource = "bearer.auth.credentials.source";

    private static readonly string[] Known =
    [
        .. typeof(SchemaRegistryConfig.PropertyNames)
            .GetFields()
            .Select(name => $"{name.GetValue(null)}".Replace(Prefix, "", StringComparison.Ordinal)),
    ];

    private readonly Dictionary<string, string> all = [];

    /// <param name="urls">Between commas. A user and password in one are used for all.</param>
    public RegistrySettings(string urls, IReadOnlyDictionary<string, string> options)
    {
        Uri[] addresses = Array.ConvertAll(urls.Split(',', StringSplitOptions.TrimEntries), Parse);
        Address = string.Join(
            ',',
            addresses.Select(url =>
                url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped).TrimEnd('/')
            )
        );
        all["url"] = Address;
        if (Array.Find(addresses, url => url.UserInfo.Length > 0) is { } withUser)
        {
            all["basic.auth.user.info"] = Uri.UnescapeDataString(withUser.UserInfo);
        }

        foreach ((string key, string value) in options)
        {
            string name = key.Replace(Prefix, "", StringComparison.Ordinal);
            all[name] = Known.Contains(name)
                ? value
                : throw new InputException($"--schema-registry-option {key} is not one of {string.Join(", ", Known)}.");
        }

        if (all.ContainsKey("bearer.auth.token"))
        {
            all.TryAdd(BearerSource, "STATIC_TOKEN");
        }

        if (all.ContainsKey("bearer.auth.client.id") || all.ContainsKey("bearer.auth.token.endpoint.url"))
        {
            all.TryAdd(BearerSource, "OAUTHBEARER");
        }

        if (!all.ContainsKey(BearerSource) && all.Keys.FirstOrDefault(IsOfBearer) is { } unused)
        {
            throw new InputException(
                $"--schema-registry-option {unused} would not be used; "
                    + "give bearer.auth.token, or OAuth's bearer.auth.client.id and bearer.auth.token.endpoint.url."
            );
        }

        // The client insists on it, though only Confluent Cloud reads it.
        if (all.ContainsKey(BearerSource))
        {
            all.TryAdd("bearer.auth.logical.cluster", "none");
        }
    }

    /// <summary>Without any password, for messages.</summary>
    public string Address { get; }

    /// <summary>
    /// Confluent's own client checks no host name under <c>ssl.ca.location</c>, and cannot ask for a deleted version.
    /// So only its credentials are used.
    /// </summary>
    internal RegistryClient Build()
    {
        try
        {
            IAuthenticationHeaderValueProvider? credentials = Credentials.Of(
                all.ToDictionary(option => Prefix + option.Key, option => option.Value)
            );
            var handler = new SocketsHttpHandler
            {
                SslOptions = Tls(),
                PooledConnectionLifetime = TimeSpan.FromMinutes(5),
            };
            int timeout = int.Parse(all.GetValueOrDefault("request.timeout.ms", "5000"), CultureInfo.InvariantCulture);
            return new(new(handler) { Timeout = TimeSpan.FromMilliseconds(timeout) }, Address.Split(','), credentials);
        }
        catch (Exception refused)
            when (refused
                    is ArgumentException
                        or FormatException
                        or OverflowException
                        or IOException
                        or UnauthorizedAccessException
                        or CryptographicException
            )
        {
            throw new InputException($"--schema-registry-option: {refused.Message}", refused);
        }
    }

    private static bool IsOfBearer(string name) => name.StartsWith("bearer.", StringComparison.Ordinal);

    [SuppressMessage("Security", "CA5359", Justification = "Only where the operator switches verification off.")]
    private SslClientAuthenticationOptions Tls()
    {
        var tls = new SslClientAuthenticationOptions();
        if (all.GetValueOrDefault("ssl.keystore.location") is { Length: > 0 } keystore)
        {
            string? password = all.GetValueOrDefault("ssl.keystore.password");
            tls.ClientCertificates = [X509CertificateLoader.LoadPkcs12FromFile(keystore, password)];
        }

        if (all.GetValueOrDefault("ssl.ca.location") is { Length: > 0 } authorities)
        {
            tls.CertificateChainPolicy = new()
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
            };
            tls.CertificateChainPolicy.CustomTrustStore.AddRange(
                CachedSchemaRegistryClient.LoadCaCertificates(authorities).ToArray()
            );
        }

        if (!bool.Parse(all.GetValueOrDefault("enable.ssl.certificate.verification", "true")))
        {
            tls.RemoteCertificateValidationCallback = (_, _, _, _) => true;
        }

        return tls;
    }

    // The text is not repeated in the error: it may hold a password.
    private static Uri Parse(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https"
            ? url
            : throw new InputException(
                "--schema-registry must be a URL such as https://registry:8081, or several between commas."
            );

    /// <summary>The client offers its choice of credentials only to those that derive from this.</summary>
    private abstract class Credentials() : RestService("", 0, null, [], true)
    {
        public static IAuthenticationHeaderValueProvider? Of(Dictionary<string, string> options) =>
            AuthenticationHeaderValueProvider(options, null, maxRetries: 1, 1000, 1000, null);
    }
}

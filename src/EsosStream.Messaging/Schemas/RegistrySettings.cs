using System.Security.Cryptography;
using Confluent.SchemaRegistry;
using EsosStream.Monitoring;

namespace EsosStream.Messaging.Schemas;

/// <summary>Where the Schema Registry is, and the operator's settings for Confluent's client.</summary>
public sealed class RegistrySettings
{
    // The .NET client puts this before each name. Confluent's other clients and its manual leave it out.
    private const string Prefix = "schema.registry.";

    private static readonly string[] Known =
    [
        .. typeof(SchemaRegistryConfig.PropertyNames)
            .GetFields()
            .Select(name => $"{name.GetValue(null)}".Replace(Prefix, "", StringComparison.Ordinal)),
    ];

    private readonly Dictionary<string, string> all = new() { ["max.retries"] = "1", ["request.timeout.ms"] = "5000" };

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
            all.TryAdd("bearer.auth.credentials.source", "STATIC_TOKEN");
        }

        // The client insists on it, though only Confluent Cloud reads it.
        if (all.ContainsKey("bearer.auth.credentials.source"))
        {
            all.TryAdd("bearer.auth.logical.cluster", "none");
        }
    }

    /// <summary>Without any password, for messages.</summary>
    public string Address { get; }

    internal CachedSchemaRegistryClient Build()
    {
        try
        {
            return new(all.ToDictionary(option => Prefix + option.Key, option => option.Value));
        }
        catch (Exception refused)
            when (refused is ArgumentException or FormatException or IOException or CryptographicException)
        {
            throw new InputException($"--schema-registry-option: {refused.Message}", refused);
        }
    }

    // The text is not repeated in the error: it may hold a password.
    private static Uri Parse(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https"
            ? url
            : throw new InputException(
                "--schema-registry must be a URL such as https://registry:8081, or several between commas."
            );
}

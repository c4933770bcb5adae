using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EsosStream.Formats.Schemas;
using EsosStream.Messaging.Schemas;
using EsosStream.Monitoring;
using EsosStream.Testing;

namespace EsosStream.Messaging.Tests.Schemas;

public class SchemaRegistryTests
{
    private const string Basic = $"basic.auth.user.info={TestRegistry.User}";

    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_GUID_is_refused_by_a_registry_that_knows_none_but_waits_for_one_that_is_away()
    {
        await using TestRegistry server = await TestRegistry.StartAsync();
        using SchemaRegistry registry = Connect(server, Basic);
        var id = new SchemaId(0, TestRegistry.GuidOf(1));
        (server.HasGuids, server.IsAway) = (false, true);
        await Assert.ThrowsAsync<FailureException>(() => registry.FetchAsync(id, Stop));

        server.IsAway = false;
        WireSchema schema = await registry.FetchAsync(id, Stop);
        Assert.Contains("does not have it", schema.Decode(id, new byte[20]).Fault, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_reference_that_was_soft_deleted_still_serves()
    {
        await using TestRegistry server = await TestRegistry.StartAsync();
        server.Add(1, null, Encoders.AvroState);
        server.Add(2, null, """{"type":"array","items":"plant.State"}""", ("plant.State", 1));
        server.HidesSubjects = true;
        using SchemaRegistry registry = Connect(server, Basic);

        WireSchema schema = await registry.FetchAsync(new(2, null), Stop);
        Assert.Equal("""["TRIP"]"""u8, schema.Decode(new(2, null), Encoders.Framed(2, 2, 2, 0)).Value);
    }

    [Theory]
    [InlineData(Basic, null)]
    [InlineData("bearer.auth.token=t0ken", null)]
    [InlineData(
        "bearer.auth.client.id=a bearer.auth.client.secret=b bearer.auth.scope=c bearer.auth.token.endpoint.url=URL/token",
        null
    )]
    [InlineData("bearer.auth.token=wrong", "refuses the credentials")]
    [InlineData("bearer.auth.scope=c", "would not be used")]
    [InlineData("bearer.auth.client.id=a", "--schema-registry-option")]
    public async Task Credentials_are_used_or_refused(string options, string? fault)
    {
        await using TestRegistry server = await TestRegistry.StartAsync();
        await AssertCheckAsync(fault, server, options.Replace("URL", server.Url, StringComparison.Ordinal).Split(' '));
    }

    [Theory]
    [InlineData("127.0.0.1", true, null)]
    [InlineData("127.0.0.2", true, "NameMismatch")]
    [InlineData("127.0.0.1", false, "certificate chain")]
    public async Task A_certificate_must_name_the_host_and_lead_to_the_given_authority(
        string host,
        bool isOurs,
        string? fault
    )
    {
        using X509Certificate2 root = Certificate("root", issuer: null);
        using X509Certificate2 other = Certificate("other", issuer: null);
        using X509Certificate2 middle = Certificate("middle", root);
        using X509Certificate2 own = Certificate("registry", middle, host);
        using var home = new TemporaryDirectory();
        string authority = home.Write("ca.pem", (isOurs ? root : other).ExportCertificatePem());
        await using TestRegistry server = await TestRegistry.StartAsync([own, middle]);

        await AssertCheckAsync(fault, server, Basic, $"ssl.ca.location={authority}");
    }

    private static async Task AssertCheckAsync(string? fault, TestRegistry server, params string[] options)
    {
        Exception? thrown = await Record.ExceptionAsync(async () =>
        {
            using SchemaRegistry registry = Connect(server, options);
            await registry.CheckAsync(Stop);
        });
        Assert.Contains(fault ?? "works", thrown?.Message ?? "works", StringComparison.Ordinal);
    }

    private static SchemaRegistry Connect(TestRegistry server, params string[] options) =>
        new(new(server.Url, options.Select(one => one.Split('=', 2)).ToDictionary(pair => pair[0], pair => pair[1])));

    /// <param name="host">Null for an authority.</param>
    private static X509Certificate2 Certificate(string name, X509Certificate2? issuer, string? host = null)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(host is null, false, 0, true));
        if (host is not null)
        {
            var names = new SubjectAlternativeNameBuilder();
            names.AddIpAddress(IPAddress.Parse(host));
            request.CertificateExtensions.Add(names.Build());
        }

        DateTimeOffset today = new(DateTime.UtcNow.Date);
        return issuer is null
            ? request.CreateSelfSigned(today.AddDays(-2), today.AddDays(3))
            : request.Create(issuer, issuer.NotBefore, issuer.NotAfter, [1]).CopyWithPrivateKey(key);
    }
}

using System.Diagnostics;
using EsosStream.Testing;
using Npgsql;

namespace EsosStream.Tests.Api;

/// <summary>A service that is set up through variables alone, with a secret in every place that can hold one.</summary>
public sealed class GuardedService : IAsyncLifetime
{
    public const string ReadToken = "read-s3cret";
    public const string WriteToken = "write-s3cret";
    public const string DatabasePassword = "db/s3cret@;%";

    private NpgsqlConnectionStringBuilder server = null!;

    public EsosProcess Service { get; private set; } = null!;

    public TestKafka Kafka { get; private set; } = null!;

    internal SecureBroker Broker { get; private set; } = null!;

    internal WebhookReceiver Webhook { get; private set; } = null!;

    private TemporaryDirectory Home { get; } = new();

    public async ValueTask InitializeAsync()
    {
        server = new(await Servers.NewDatabaseAsync());
        await using (var source = NpgsqlDataSource.Create(server))
        {
            // The embedded server trusts its socket. This role alone is made to give a password there.
            await source
                .CreateCommand(
                    $"""
                    CREATE ROLE guarded LOGIN PASSWORD '{DatabasePassword}';
                    ALTER DATABASE {server.Database} OWNER TO guarded;
                    COPY (VALUES ('local all guarded scram-sha-256'), ('local all all trust'),
                                 ('host all all all scram-sha-256'))
                        TO '{await source.CreateCommand("SHOW hba_file").ExecuteScalarAsync()}';
                    SELECT pg_reload_conf()
                    """
                )
                .ExecuteNonQueryAsync();
        }

        Kafka = await Servers.StartKafkaAsync(eventPartitions: 1);
        Broker = new(Kafka.BootstrapServers);
        Webhook = await WebhookReceiver.StartAsync();
        Webhook.Answer = response => response.StatusCode = 500;
        Home.Write("fleets.yaml", "fleets: [{name: pair, components: [a, b], since: 2026-01-01}]");
        Home.Write("ca.pem", Broker.CertificatePem);
        ProcessStartInfo serve = Serve();
        serve.Environment["ESOS_WEBHOOK"] =
            $"http://user:url-s3cret@{new Uri(Webhook.Url).Authority}/path-s3cret?keys=a,query-s3cret";
        serve.Environment["ESOS_WEBHOOK_SECRET"] = WebhookReceiver.Secret;
        serve.Environment["ESOS_KAFKA_OPTION_DEBUG"] = "conf,security";
        Service = await EsosProcess.StartAsync(serve);
        await Service.ReadinessAsync("ready");
    }

    public string DatabaseUrl(string password = DatabasePassword, string? name = null) =>
        $"postgres://guarded:{Uri.EscapeDataString(password)}@{Uri.EscapeDataString(server.Host!)}"
        + $"/{name ?? server.Database}?port={server.Port}";

    public ProcessStartInfo Serve(params string[] options)
    {
        ProcessStartInfo serve = EsosProcess.Command(["serve", .. options]);
        serve.Environment["ESOS_URLS"] = "http://127.0.0.1:0";
        serve.Environment["ESOS_FLEETS"] = Home.PathOf("fleets.yaml");
        serve.Environment["ESOS_DATABASE"] = DatabaseUrl();
        serve.Environment["ESOS_READ_TOKEN"] = ReadToken;
        serve.Environment["ESOS_WRITE_TOKEN"] = WriteToken;
        serve.Environment["ESOS_KAFKA"] = Broker.Address;
        serve.Environment["ESOS_KAFKA_OPTION_SASL_PASSWORD"] = SecureBroker.Password;

        // librdkafka refuses to start if its build lacks one of the features named.
        serve.Environment["ESOS_KAFKA_OPTION"] =
            $"security.protocol=SASL_SSL;sasl.mechanism=PLAIN;sasl.username={SecureBroker.User};"
            + $"ssl.ca.location={Home.PathOf("ca.pem")};builtin.features=ssl,sasl_plain,sasl_scram";
        return serve;
    }

    public async ValueTask DisposeAsync()
    {
        await Service.DisposeAsync();
        Broker.Dispose();
        await Webhook.DisposeAsync();
        await Kafka.DisposeAsync();
        Home.Dispose();
    }
}

using EsosStream.Testing;
using static EsosStream.Tests.Api.Calls;

namespace EsosStream.Tests.Api;

/// <summary>One service without tokens or Kafka. Tests that write to it use fleets of their own.</summary>
public class OpenService : IAsyncLifetime
{
    private const string Fleets = """
        fleets:
          - name: tanks
            components: [a, b, c]
            failsAt: 2
            clock: event
            since: 2026-01-01
            alerts: {horizon: 5, warning: 0.98, critical: 0.99, settle: 0}
          - {name: inbox, components: [a, b], clock: event, since: 2026-01-01}
          - {name: "Kühlung #1?", components: [a, b], clock: event, since: 2026-01-01, alerts: {settle: 0}}
          - name: alarms
            components: [a, b, c]
            failsAt: 2
            clock: event
            since: 2026-01-01
            alerts: {horizon: 0.001, settle: 0}
          - {name: constant, components: [a, b, c], clock: event, alerts: {settle: 0}}
          - name: few
            components: [a, b, c]
            clock: event
            baseline: {family: weibull, shape: 2, scale: 900}
            alerts: {settle: 0}
          - name: many
            components: [a, b, c]
            clock: event
            baseline: {family: weibull, shape: 2, scale: 900}
            alerts: {settle: 0}
        sites:
          - {name: works, needs: [{any: [tanks/four, tanks/reserve]}], alerts: {horizon: 0.001}}
        """;

    /// <summary>
    /// Hours at level 1: 10 + (20 + 60) + 50 + 70 = 210, in which a fails twice and b once.
    /// At level 2, b is exposed for 20 + 20 hours and fails once.
    /// </summary>
    public static string[] Tanks { get; } =
    [
        Event("tanks", "one", 10, "a"),
        Event("tanks", "one", 30, "b"),
        Event("tanks", "two", 20, "a"),
        Event("tanks", "two", 25, "a"),
        Event("tanks", "two", 40, "a", "repaired"),
        Event("tanks", "three", 5, "b", "repaired"),
        Event("tanks", "three", 50, type: "stopped"),
        Event("tanks", "three", 60, "c"),
        Event("tanks", "four", 70, "b"),
        Event("tanks", "four", 80, "c", retracted: true),
        Event("tanks", "", 100, type: "heartbeat"),
    ];

    public EsosProcess Service { get; private set; } = null!;

    public TemporaryDirectory Home { get; } = new();

    protected virtual Settle Settling => Settle.Never;

    public async ValueTask InitializeAsync()
    {
        Service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            Home.Write("fleets.yaml", Settling.Apply(Fleets)),
            "--database",
            await Servers.NewDatabaseAsync(),
            "--allowed-hosts",
            "plant.example:8080,esos"
        );
        await Service.ReadinessAsync("ready");
        await Service.PostEventsAsync(Tanks);
    }

    public async ValueTask DisposeAsync()
    {
        await Service.DisposeAsync();
        Home.Dispose();
        GC.SuppressFinalize(this);
    }
}

public sealed class SettlingService : OpenService
{
    protected override Settle Settling => Settle.Default;
}

[CollectionDefinition(nameof(SettlingService))]
public sealed class SharesSettlingService : ICollectionFixture<SettlingService>;

[CollectionDefinition(nameof(OpenService))]
public sealed class SharesOpenService : ICollectionFixture<OpenService>;

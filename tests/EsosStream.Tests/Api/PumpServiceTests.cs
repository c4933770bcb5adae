using System.Text.Json;
using EsosStream.Testing;

namespace EsosStream.Tests.Api;

/// <summary>A service on the wall clock, for each test its own, whose pumps have a record that is simple to reckon with.</summary>
public abstract class PumpServiceTests : IDisposable
{
    protected const string Fleets = """
        fleets:
          - name: pumps
            components: [a, b, c]
            failsAt: 2
            effects: none
            alerts: {horizon: 10, warning: 0.9, critical: 0.95, settle: 0}
            systems: [{name: vital, consequence: 100, since: LATELY, tags: {a: P-7, b: P-8}}]
        """;

    protected const string Json = "Content-Type: application/json";

    private readonly TemporaryDirectory home = new();

    protected DateTime Now { get; } = DateTime.UtcNow;

    public void Dispose()
    {
        home.Dispose();
        GC.SuppressFinalize(this);
    }

    private static async Task<string[]> FiringAsync(EsosProcess service) =>
        [
            .. (await service.GetAsync("alerts"))
                .Each("items")
                .Where(alert => alert.Text("system") is not null)
                .Select(alert =>
                    $"{alert.Text("alert")} {alert.Text("system")} "
                    + $"{(alert.TryGetProperty("handling", out JsonElement handling) ? handling.Text("kind") : "")}"
                )
                .Order(StringComparer.Ordinal),
        ];

    protected static Task<string> ExpectAsync(EsosProcess service, params string[] firing) =>
        Wait.ForAsync(
            async () => string.Join(", ", await FiringAsync(service)),
            all => all == string.Join(", ", firing),
            $"only [{string.Join(", ", firing)}] to fire"
        );

    protected Task<EsosProcess> ServeAsync(params string[] options) => ServeWithAsync(Fleets, outAtOnce: 2, options);

    /// <summary>
    /// Each of 30 systems ran for 400 hours, then lost a component every 100 hours until it was down, and had all back
    /// within one more.
    /// </summary>
    protected async Task<EsosProcess> ServeWithAsync(string fleets, int outAtOnce, params string[] options)
    {
        EsosProcess service = await EsosProcess.StartAsync([
            "serve",
            "--fleets",
            home.Write("fleets.yaml", fleets.Replace("LATELY", $"'{Now.AddHours(-3):s}Z'", StringComparison.Ordinal)),
            "--database",
            await Servers.NewDatabaseAsync(),
            .. options,
        ]);
        await service.ReadinessAsync("ready");
        await service.PostEventsAsync(
            Enumerable
                .Range(0, 30)
                .SelectMany(system =>
                    Enumerable
                        .Range(0, outAtOnce)
                        .Select(nth =>
                            Event(
                                $"s{system}",
                                $"{"abc"[(system + nth) % 3]}",
                                "failed",
                                -10 - (100 * (outAtOnce - 1 - nth)),
                                until: -9
                            )
                        )
                        .Prepend(Event($"s{system}", "a", "started", -310 - (100 * outAtOnce)))
                )
        );
        await Wait.ForAsync(
            () => service.GetAsync("fleets/pumps/outlook"),
            outlook => outlook.GetProperty("timeToRepair").Number("repaired") > 0,
            "the repair times"
        );
        return service;
    }

    protected string Event(
        string system,
        string component,
        string type,
        double hour,
        double? until = null,
        double? dueBack = null,
        bool retracted = false
    ) =>
        JsonSerializer.Serialize(
            new
            {
                system,
                component = type == "started" ? null : component,
                type,
                time = Now.AddHours(hour),
                until = until is { } end ? Now.AddHours(end) : (DateTime?)null,
                dueBack = dueBack is { } due ? Now.AddHours(due) : (DateTime?)null,
                retracted,
            }
        );
}

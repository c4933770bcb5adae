using System.Diagnostics.Metrics;

namespace EsosStream.Telemetry;

/// <summary>
/// The one gauge whose labels come and go. OpenTelemetry keeps a place for every series that an instrument has ever
/// had, and lumps new ones together once it is full, so the instrument is made anew before then.
/// </summary>
internal sealed class RiskiestGauge(int fleets) : IDisposable
{
    public const string Name = "esos.system_risk";
    public const int PerFleet = 10;

    /// <summary>Each new instrument takes one of the provider's places for good.</summary>
    public const int MostRenewals = 100_000;

    private readonly Lock guard = new();
    private readonly HashSet<(string Fleet, string System)> seen = [];
    private Meter? meter;

    /// <summary>How many series one instrument may have had.</summary>
    public static int Capacity(int fleets) => 2000 + (20 * PerFleet * fleets);

    private Measurement<double>[] Shown { get; set; } = [];

    public void Show(IReadOnlyList<(string Fleet, string System, double Risk)> systems)
    {
        lock (guard)
        {
            if (meter is null || seen.Count + systems.Count > Capacity(fleets))
            {
                Renew();
            }

            seen.UnionWith(systems.Select(system => (system.Fleet, system.System)));
            Shown = [.. systems.Select(system => Measure(system.Fleet, system.System, system.Risk))];
        }
    }

    public void Dispose() => meter?.Dispose();

    private static Measurement<double> Measure(string fleet, string system, double risk) =>
        new(risk, new("fleet", fleet), new("system", system));

    private void Renew()
    {
        meter?.Dispose();
        seen.Clear();
        meter = new(TelemetrySetup.MeterName);
        meter.CreateObservableGauge(
            Name,
            () => Shown,
            null,
            "The chance of going down within the horizon, for each fleet's ten riskiest systems that are up."
        );
    }
}

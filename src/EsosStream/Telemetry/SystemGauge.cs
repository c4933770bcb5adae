using System.Diagnostics.Metrics;

namespace EsosStream.Telemetry;

/// <summary>
/// A gauge of a few systems, whose labels come and go. OpenTelemetry keeps a place for every series that an instrument
/// has ever had, and lumps new ones together once it is full, so the instrument is made anew before then.
/// </summary>
internal sealed class SystemGauge(string name, string description, int fleets) : IDisposable
{
    /// <summary>The names of these gauges begin so, and no other's does.</summary>
    public const string Prefix = "esos.system_";

    /// <summary>Each new instrument takes one of the provider's places for good.</summary>
    public const int MostRenewals = 100_000;

    private readonly Lock guard = new();
    private readonly HashSet<string> seen = [];
    private Meter? meter;

    /// <summary>How many series one instrument may have had.</summary>
    public static int Capacity(int fleets) => 2000 + (200 * fleets);

    public string Name => name;

    private Measurement<double>[] Shown { get; set; } = [];

    public void Show(Measurement<double>[] series)
    {
        lock (guard)
        {
            if (meter is null || seen.Count + series.Length > Capacity(fleets))
            {
                Renew();
            }

            seen.UnionWith(series.Select(one => string.Join('\n', one.Tags.ToArray())));
            Shown = series;
        }
    }

    public void Dispose() => meter?.Dispose();

    private void Renew()
    {
        meter?.Dispose();
        seen.Clear();
        meter = new(TelemetrySetup.MeterName);
        meter.CreateObservableGauge($"esos.{name}", () => Shown, null, description);
    }
}

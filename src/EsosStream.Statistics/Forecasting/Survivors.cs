using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Repairs;

namespace EsosStream.Statistics.Forecasting;

/// <summary>The components that a running system still has or will get back, and all that is known of them.</summary>
/// <remarks>Solvers know a survivor by its place among them, in the order in which they take up a duty.</remarks>
public sealed class Survivors
{
    private readonly IReadOnlyList<Baseline> baselines;

    /// <param name="ages">By component, in time units; empty if no baseline ages.</param>
    /// <param name="outMask">Fewer than <paramref name="failsAt"/> components.</param>
    public Survivors(IReadOnlyList<Baseline> baselines, IReadOnlyList<double> ages, ulong outMask, int failsAt)
        : this(baselines, ages, [.. Enumerable.Range(0, baselines.Count)], outMask, new(failsAt), Maintenance.None) =>
        ArgumentOutOfRangeException.ThrowIfNegative(Structure.MostOut, nameof(outMask));

    /// <param name="lineUp">The components that this system has, in the order in which they take up a duty.</param>
    internal Survivors(
        IReadOnlyList<Baseline> baselines,
        IReadOnlyList<double> ages,
        IReadOnlyList<int> lineUp,
        ulong outMask,
        Structure structure,
        Maintenance maintenance
    )
    {
        ulong lost = outMask & ~maintenance.Returning;
        this.baselines = baselines;
        Ages = ages;
        Components = [.. lineUp.Where(component => !Bits.Has(lost, component))];
        Lost = lineUp.Count - Components.Length;
        Structure = structure.Without(lost, Components);
        Maintenance = maintenance;
    }

    /// <summary>Null if all of them run.</summary>
    internal Standby? Standby { get; init; }

    internal StartChances Starts { get; init; } = StartChances.Never;

    /// <summary>Null for the paper's model, in which all systems are alike.</summary>
    internal ICircumstances? Circumstances { get; init; }

    internal Maintenance Maintenance { get; }

    /// <summary>Over the places.</summary>
    internal Structure Structure { get; }

    /// <summary>By place.</summary>
    internal int[] Components { get; }

    /// <summary>By component; empty where ages make no difference.</summary>
    internal IReadOnlyList<double> Ages { get; }

    internal int Count => Components.Length;

    /// <summary>How many components are out for good.</summary>
    internal int Lost { get; }

    /// <summary>At how many levels it can be up, from that with every survivor in. It is at least 1.</summary>
    internal int Levels => Math.Max(1, Structure.MostOut + 1);

    /// <summary>Whether any hazard changes as time passes.</summary>
    internal bool Varies =>
        Circumstances?.Varies == true || Array.Exists(Components, own => baselines[own].ConstantRate is null);

    internal Baseline BaselineOf(int place) => baselines[Components[place]];

    internal double AgeOf(int place) => Ages.Count > 0 ? Ages[Components[place]] : 0;

    /// <summary>Null for a component that is out for good.</summary>
    internal int? PlaceOf(int component) => Array.IndexOf(Components, component) is >= 0 and var place ? place : null;

    internal int? PlaceOf(Booking job) => job.Component is { } component ? PlaceOf(component) : null;

    /// <summary>The greatest pace that a survivor can have once so many others are out.</summary>
    internal double FastestPace(int place, int level) => Standby?.FastestPace(place, Count, level) ?? 1;
}

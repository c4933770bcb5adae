using System.Runtime.CompilerServices;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Fleets;

public enum TimeUnit
{
    Second = 1,
    Minute = 60,
    Hour = 3600,
    Day = 86400,
}

public enum FleetClock
{
    /// <summary>As of now, or of a later event.</summary>
    Wall,

    /// <summary>As of the fleet's latest event.</summary>
    Event,
}

/// <summary>What it costs to replace a part on purpose, and after it has failed, in any one unit.</summary>
public sealed record Costs(double Planned, double Failure);

/// <summary>Systems of one kind that share their estimates.</summary>
/// <param name="Design">That of its largest system, and of all that have none of their own.</param>
/// <remarks>Horizons, scales and stated ages are plain numbers, in the fleet's time unit.</remarks>
public sealed record Fleet(string Name, Design Design)
{
    public const int MaxComponents = ComponentSet.Capacity;

    public Fleet(string name, IReadOnlyList<string> components, int failsAt)
        : this(name, new Design(components, failsAt)) { }

    public IReadOnlyList<string> Components => Design.Components;

    public TimeUnit TimeUnit { get; init; } = TimeUnit.Hour;

    /// <summary>One per component.</summary>
    public IReadOnlyList<BaselineSpec> Baselines
    {
        get;
        init
        {
            field = value;
            Ageing = value.Any(spec => spec.Ageing);
        }
    } = [.. Design.Components.Select(_ => BaselineSpec.Default)];

    /// <summary>Whether any hazard depends on age. Only then does a system's state keep ages.</summary>
    public bool Ageing { get; private init; }

    public bool OrderRestricted { get; init; } = true;

    public FleetClock Clock { get; init; }

    /// <summary>The IANA zone of times that carry no offset.</summary>
    public string TimeZone { get; init; } = "UTC";

    /// <summary>When observation began.</summary>
    public Instant? Since { get; init; }

    /// <summary>Nothing up to this time is counted, though parts age.</summary>
    public Instant? CountFrom { get; init; }

    /// <summary>Systems that count from <see cref="Since"/> even if they never send an event.</summary>
    public IReadOnlySet<string> Systems { get; init; } = new HashSet<string>();

    /// <summary>For those of <see cref="Systems"/> of which more is said than their names.</summary>
    public IReadOnlyDictionary<string, SystemSpec> Specs
    {
        get;
        init
        {
            field = value;
            OwnDesigns =
            [
                .. value
                    .Values.SelectMany(spec =>
                        spec.Changes.Select(change => change.Design)
                            .Where(design => design != Design)
                            .Prepend(spec.Design)
                    )
                    .OfType<Design>()
                    .Distinct(),
            ];
            HasChanges = value.Values.Any(spec => spec.Changes.Count > 0);
            HasOwnStarts = value.Values.Any(spec => spec.Since is not null);
        }
    } = new Dictionary<string, SystemSpec>();

    /// <summary>The designs of the systems that differ from the fleet's, each once.</summary>
    public IReadOnlyList<Design> OwnDesigns { get; private init; } = [];

    public bool HasStandby => Design.HasStandby || OwnDesigns.Any(design => design.HasStandby);

    /// <summary>Whether every system has every component, all of one size, and runs all that are in, as in the paper.</summary>
    public bool IsPlain => Design is { HasStandby: false, Load: null } && OwnDesigns.Count == 0;

    /// <summary>Whether any of its systems can have a start that no event gives.</summary>
    public bool HasSince => Since is not null || HasOwnStarts;

    /// <summary>How much it matters that one of its systems is down, against those of other fleets.</summary>
    public double Consequence { get; init; } = 1;

    /// <summary>Null unless the fleet file gives them.</summary>
    public Costs? Costs { get; init; }

    /// <summary>How many repairs can be in hand at once; null if that is not stated.</summary>
    public int? Crews { get; init; }

    public StatedPrior Prior { get; init; } = new();

    public SystemAttributes Attributes { get; init; } = SystemAttributes.None;

    public AlertSettings Alerts { get; init; } = new();

    public EffectSettings Effects { get; init; } = new();

    /// <summary>For simulation, the true multipliers by component and level; null for a component with none.</summary>
    public IReadOnlyList<IReadOnlyList<double>?>? Multipliers { get; init; }

    /// <summary>Whether ticks are elapsed time units rather than calendar time.</summary>
    public bool Elapsed { get; private init; }

    /// <summary>How far risk looks ahead, in time units.</summary>
    public double Horizon => Alerts.Horizon ?? 72.0 * (int)TimeUnit.Hour / (int)TimeUnit;

    /// <summary>The attributes that enter its effects.</summary>
    internal SystemAttributes Covariates => Effects.Has(EffectKinds.Attributes) ? Attributes : SystemAttributes.None;

    public bool FitsBaselines => Baselines.Any(spec => spec.FitsLife || spec.FitLocation);

    internal bool FitsShape => Baselines.Any(spec => spec.FitShape);

    internal bool FitsLocation => Baselines.Any(spec => spec.FitLocation);

    /// <summary>Whether failures to start are told from the others.</summary>
    internal bool FollowsCalls => HasStandby && Effects.Kinds != EffectKinds.None;

    internal bool HasOwnStarts { get; private init; }

    private bool HasChanges { get; init; }

    private double TicksPerUnit
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Elapsed ? 1 : (int)TimeUnit * 1e6;
    }

    /// <summary>Whether any two systems with the same components out gather the same exposure, up to a time.</summary>
    public bool ExposureGoesByState(Instant asOf) =>
        !Ageing
        && OwnDesigns.Count == 0
        && !HasOwnStarts
        && !HasChanges
        && Design.Turns != Turns.Reported
        && CountFrom is null
        && !(asOf < Since);

    public DesignHistory DesignsOf(string system) =>
        (OwnDesigns.Count > 0 || HasChanges) && SpecOf(system) is { } spec
            ? new(spec.Design ?? Design, spec.Changes)
            : new(Design);

    /// <summary>The last that is stated for it, which may be yet to come. Its state has the one in force.</summary>
    public Design DesignOf(string system) => DesignsOf(system).At(new(double.MaxValue));

    public Instant? SinceOf(string system) => Elapsed ? Since : SpecOf(system)?.Since ?? Since;

    public double ConsequenceOf(string system) => SpecOf(system)?.Consequence ?? Consequence;

    /// <summary>Null if the register gives it none.</summary>
    public string? TagOf(string system, int component) =>
        SpecOf(system)?.Tags.FirstOrDefault(tag => tag.Component == component)?.Tag;

    /// <summary>By the component's name; null if the system has no tags.</summary>
    public IReadOnlyDictionary<string, string>? TagsOf(string system) =>
        SpecOf(system)?.Tags is { Count: > 0 } tags
            ? tags.DistinctBy(tag => tag.Component).ToDictionary(tag => Components[tag.Component], tag => tag.Tag)
            : null;

    /// <summary>What people call a component of one system: its asset tag, or else its name.</summary>
    public string LabelOf(string system, int component) => TagOf(system, component) ?? Components[component];

    /// <summary>The same, for a component that an answer names.</summary>
    public string LabelOf(string system, string component) => TagsOf(system)?.GetValueOrDefault(component) ?? component;

    public double InUnits(Duration duration) => duration.Ticks / TicksPerUnit;

    public Duration DurationOf(double units) => new(units * TicksPerUnit);

    /// <summary>The same fleet for a log of elapsed times, which starts at 0.</summary>
    public Fleet InElapsedTime() => this with { Elapsed = true, Since = Instant.Epoch, CountFrom = null };

    /// <summary>
    /// The same fleet for a pass that needs ages whatever the baselines. Its states are not for storing.
    /// </summary>
    internal Fleet KeepingAges() => this with { Ageing = true };

    /// <summary>Unlike <see cref="Duration.From"/>, this holds in a log of elapsed times too.</summary>
    public Duration DurationOf(TimeSpan span) => Elapsed ? new(span.TotalSeconds / (int)TimeUnit) : Duration.From(span);

    /// <summary>Each component's baseline, with the fitted parameters put in.</summary>
    public IReadOnlyList<Baseline> BaselinesAt(BaselineFit fit) =>
        [.. Baselines.Select((spec, component) => spec.At(fit, component))];

    private SystemSpec? SpecOf(string system) => Specs.GetValueOrDefault(system);
}

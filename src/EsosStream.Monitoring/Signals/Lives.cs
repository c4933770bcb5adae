using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Signals;

/// <summary>One part from when it came in until it went out, with the failures that the other effects expect of it.</summary>
internal sealed class PartLife(int component, Instant renewed)
{
    // The failures that are expected up to each time. Between the times they grow evenly.
    private readonly List<Instant> times = [];
    private readonly List<double> sums = [];

    public int Component => component;

    public Instant Renewed => renewed;

    public Instant Start => times[0];

    public Instant End => times[^1];

    public bool Failed { get; set; }

    public void Add(Instant from, Instant to, double expected)
    {
        double sum = sums.LastOrDefault();
        if (times.Count == 0 || from > End)
        {
            times.Add(from);
            sums.Add(sum);
        }

        times.Add(Instant.Max(to, End));
        sums.Add(sum + expected);
    }

    public SystemCount Until(Instant time)
    {
        if (time >= End || time <= Start)
        {
            return time >= End ? new(Failed ? 1 : 0, sums[^1]) : default;
        }

        int next = times.BinarySearch(time);
        return new(
            0,
            next >= 0
                ? sums[next]
                : double.Lerp(
                    sums[~next - 1],
                    sums[~next],
                    (time - times[~next - 1]) / (times[~next] - times[~next - 1])
                )
        );
    }
}

/// <summary>Cuts one system's history into lives.</summary>
internal sealed class Lives(RunLog log) : RunKeeper(log)
{
    private readonly PartLife?[] current = new PartLife?[log.Renewed.Length];

    // By component, how far the stretch in hand has been counted, and at what pace.
    private readonly (Instant Time, double Pace)[] counted = new (Instant, double)[log.Renewed.Length];

    public List<PartLife> All { get; } = [];

    public override void Exposed(SystemState state, Duration length)
    {
        base.Exposed(state, length);
        foreach (int component in state.InSet)
        {
            counted[component] = (state.At, state.PaceOf(component));
        }
    }

    /// <summary>Takes a failure, or the next piece of the stretch that was last exposed.</summary>
    public void Add(int component, SystemCount count, Duration ageing)
    {
        PartLife? life = current[component]?.Renewed == Log.Renewed[component] ? current[component] : null;
        if (count.Observed > 0)
        {
            life?.Failed = true;
            return;
        }

        if (life is null)
        {
            All.Add(life = current[component] = new(component, Log.Renewed[component]!.Value));
        }

        (Instant from, double pace) = counted[component];
        counted[component].Time += ageing / pace;
        life.Add(from, counted[component].Time, count.Expected);
    }
}

using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Sources;

/// <summary>What some readings do to a tag's samples, and so to its events.</summary>
public sealed class TagUpdate
{
    /// <summary>
    /// One long gap is forgotten over some tens of samples; one short one does not make the tag look hasty.
    /// </summary>
    private const double StepMemory = 0.9;

    private readonly KeptSample? previous;
    private readonly List<KeptSample> stored;
    private readonly List<KeptSample> merged = [];

    /// <param name="near">The stored samples from the last before the readings to the first after them.</param>
    /// <param name="readings">As <see cref="Sort"/> leaves them.</param>
    public TagUpdate(TagState before, List<KeptSample> near, List<Reading> readings, Duration lateness)
    {
        previous = near is [var first, ..] && first.Time < readings[0].Time ? first : null;
        stored = previous is null ? near : near[1..];
        Before = before;
        Merge(readings);
        After = StateAfter(readings, lateness);
        AssignRoles();
    }

    public TagState Before { get; }

    public TagState After { get; }

    /// <summary>Samples that are new or have changed, less those that are already too old to keep.</summary>
    public List<KeptSample> Written { get; } = [];

    /// <summary>The times of stored samples that are replaced, or no longer needed.</summary>
    public List<Instant> Erased { get; } = [];

    /// <summary>The events that the tag now gives and did not before, or the other way round.</summary>
    public List<Event> Touched { get; } = [];

    /// <summary>Old readings that contradict the changes.</summary>
    public List<Reading> Refused { get; } = [];

    /// <summary>By time. Of two values for one instant, the type that applies first will stand.</summary>
    public static void Sort(List<Reading> readings) =>
        readings.Sort(
            (left, right) => left.Time == right.Time ? left.Type - right.Type : left.Time.CompareTo(right.Time)
        );

    private void Merge(List<Reading> readings)
    {
        int next = 0;
        foreach (Reading reading in readings.Where(reading => reading.IsGood))
        {
            for (; next < stored.Count && stored[next].Time <= reading.Time; next++)
            {
                merged.Add(stored[next]);
            }

            KeptSample? last = merged.Count > 0 ? merged[^1] : previous;
            bool isTie = last?.Time == reading.Time;
            bool inGap = next < stored.Count && stored[next].Roles.HasFlag(SampleRoles.AfterGap);
            bool isFirst = previous is null && next == 0;
            if (reading.Time < Before.Settled && (isTie || !(inGap || isFirst)))
            {
                Refused.AddRange(reading.Type == last?.Type ? [] : [reading]);
            }
            else if (!isTie)
            {
                merged.Add(new(reading.Time, reading.Type));
            }
            else if (reading.Type < merged[^1].Type)
            {
                merged[^1] = merged[^1] with { Type = reading.Type };
            }
        }

        merged.AddRange(stored[next..]);
    }

    private TagState StateAfter(List<Reading> readings, Duration lateness)
    {
        (KeptSample? newest, Duration? step) = (Before.Newest, Before.Step);
        foreach (KeptSample sample in merged.Where(sample => !(sample.Time < Before.Newest?.Time)))
        {
            if (newest is { } last && last.Type == sample.Type && last.Time < sample.Time)
            {
                step = Duration.Max(sample.Time - last.Time, (step ?? Duration.Zero) * StepMemory);
            }

            newest = new(sample.Time, sample.Type);
        }

        int bad = readings.FindLastIndex(reading => !reading.IsGood);
        return Before with
        {
            Newest = newest,
            Step = step,
            Bad = new[] { Before.Bad, bad < 0 ? null : readings[bad].Time }.Max(),
            Settled = new[] { Before.Settled, newest?.Time - lateness }.Max(),
        };
    }

    private void AssignRoles()
    {
        bool isBackfill =
            previous is null && stored.Count > 0 && merged[0].Time < stored[0].Time && merged[0].Time < Before.Settled;
        bool IsAfterGap(int i) =>
            i < merged.Count
            && (merged[i].Roles.HasFlag(SampleRoles.AfterGap) || (isBackfill && merged[i].Time == stored[0].Time));

        EventType? type = previous?.Type;
        int next = 0;
        for (int i = 0; i < merged.Count; i++)
        {
            SampleRoles roles = merged[i].Roles & SampleRoles.BeforeGap;
            roles |= merged[i].Type != type ? SampleRoles.Change : SampleRoles.None;
            roles |= IsAfterGap(i) ? SampleRoles.AfterGap : SampleRoles.None;
            roles |= IsAfterGap(i + 1) ? SampleRoles.BeforeGap : SampleRoles.None;
            type = merged[i].Type;
            bool isStored = next < stored.Count && stored[next].Time == merged[i].Time;
            Replace(isStored ? stored[next++] : null, merged[i] with { Roles = roles });
        }
    }

    private void Replace(KeptSample? old, KeptSample now)
    {
        if (old == now)
        {
            return;
        }

        if (old is { } was)
        {
            Erased.Add(was.Time);
            Touch(was);
        }

        if (now.Roles != SampleRoles.None || now.Time >= After.Settled)
        {
            Written.Add(now);
            Touch(now);
        }
    }

    private void Touch(KeptSample sample)
    {
        if (sample.IsChange)
        {
            Touched.Add(Before.Tag.EventAt(sample.Time, sample.Type));
        }
    }
}

namespace EsosStream.Monitoring.Alerts;

/// <summary>An alert that keeps coming and going is held firing, so that it pages once. It goes by the wall clock.</summary>
public static class Flapping
{
    /// <summary>It flaps if it has begun so often already within the fleet's time.</summary>
    public const int EarlierStarts = 2;

    /// <summary>Whether a change begins an alert that equipment can raise again and again.</summary>
    public static bool MayBegin(AlertChange change) =>
        change is { Begins: true, Name: AlertName.SystemDown or AlertName.RedundancyLost or AlertName.SystemAtRisk };

    public static AlertChange Begin(AlertChange change) =>
        change with
        {
            State = (FiringAlert)change.State with { IsFlapping = true },
            Message = change.Message!.WithFlapping(true),
        };

    /// <summary>The next state of an alert, given what its condition alone would make it.</summary>
    internal static AlertState Steady(AlertState before, AlertState after, TimeSpan quiet, DateTime now)
    {
        // The very same state is one that has not been judged.
        if (before is not FiringAlert { IsFlapping: true } flapping || ReferenceEquals(before, after))
        {
            return after;
        }

        if (after is FiringAlert firing)
        {
            return firing with { EndsAt = null };
        }

        DateTime end = flapping.EndsAt ?? now + quiet;
        return now < end ? flapping with { EndsAt = end } : after;
    }
}

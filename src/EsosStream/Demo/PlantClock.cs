using EsosStream.Monitoring.Time;

namespace EsosStream.Demo;

/// <summary>
/// Fast time that never reaches the future, whose events the service would reject. The plant starts in the past,
/// and its lag decays exponentially: it runs at full speed at first, and slows over the hours towards real time.
/// </summary>
/// <param name="Start">The plant's time when play begins.</param>
/// <param name="Began">The real time when play begins.</param>
internal sealed record PlantClock(Instant Start, Instant Began)
{
    public const int HoursPerSecond = 2;

    private const double Speed = HoursPerSecond * 3600;

    private static readonly TimeSpan HeadStart = TimeSpan.FromDays(3 * 365);

    public static PlantClock BeginningAt(DateTimeOffset now) => new(Instant.From(now - HeadStart), Instant.From(now));

    /// <summary>Goes on from an earlier play's last heartbeat, clear of any events that it sent just after.</summary>
    public PlantClock ResumedAfter(Instant end) =>
        this with
        {
            Start = Instant.Min(Began, end + Duration.From(TimeSpan.FromSeconds(Speed))),
        };

    /// <summary>The plant's time after so much play.</summary>
    public Instant After(TimeSpan played)
    {
        double firstLag = Math.Max(1, (Began - Start).Ticks);
        double lag = firstLag * Math.Exp(-played.TotalMicroseconds * (Speed - 1) / firstLag);
        return new(Math.Floor(Began.Ticks + played.TotalMicroseconds - lag));
    }
}

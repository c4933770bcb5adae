namespace EsosStream.Engine.Judging;

/// <summary>
/// Whether live systems keep coming faster than each can have its own forecast without a queue forming.
/// </summary>
/// <param name="Systems">Those of about the last second: each counts for less as it recedes.</param>
/// <param name="At">When that was so.</param>
internal readonly record struct Flood(double Systems, DateTimeOffset At)
{
    private const double PerSecond = 500;

    public bool IsOn(DateTimeOffset now) => Recent(now) > PerSecond;

    public Flood With(int systems, DateTimeOffset now) => new(Recent(now) + systems, now);

    private double Recent(DateTimeOffset now) => Systems * Math.Exp(-Math.Abs((now - At).TotalSeconds));
}

using EsosStream.Formats.Times;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Records;

/// <summary>Which stated ages are believed. One wrong age can outweigh all of an ageing fleet's exposure.</summary>
internal static class Ages
{
    private const int MostYears = 150;
    private const double SecondsPerYear = 365.25 * TimeSpan.SecondsPerDay;

    /// <summary>Over five years either way, since the time that is sent may be that of the installation.</summary>
    private const double UnixTimeTolerance = 0.1;

    private const string WhatAnAgeIs = "an age is how old the components are, in the fleet's timeUnit";

    /// <summary>Unix time is counted in seconds, milliseconds, microseconds or nanoseconds.</summary>
    private static readonly double[] UnixCountsPerSecond = [1, 1e3, 1e6, 1e9];

    /// <summary>Why components cannot be so old at this calendar time, as the end of a sentence, or null.</summary>
    public static string? Fault(double age, TimeUnit unit, Instant time)
    {
        if (age * (int)unit > MostYears * SecondsPerYear)
        {
            string cause = UnixCountsPerSecond.Any(count => IsAboutUnixTime(age / count, time))
                ? "it looks like a Unix time"
                : "it may be in a smaller unit, or be a date";
            return $"is not a possible age: so many {unit.ToString().ToLowerInvariant()}s are over {MostYears} years; "
                + $"{cause}, but {WhatAnAgeIs}";
        }

        // In seconds, a Unix time is an age of some 55 years, which the limit lets through.
        if (unit == TimeUnit.Second && IsAboutUnixTime(age, time))
        {
            return $"is not a likely age: it is about the event's own Unix time, but {WhatAnAgeIs}";
        }

        return null;
    }

    private static bool IsAboutUnixTime(double seconds, Instant time)
    {
        double unixTime = (time - Instant.Epoch).ToTimeSpan().TotalSeconds;
        return seconds >= TimeReader.SmallestUnixTime && Math.Abs(seconds - unixTime) <= UnixTimeTolerance * unixTime;
    }
}

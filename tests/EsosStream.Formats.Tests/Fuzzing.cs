namespace EsosStream.Formats.Tests;

internal static class Fuzzing
{
    /// <summary><c>FUZZ_FACTOR</c> makes the seeded runs longer.</summary>
    public static int Trials(int usual) =>
        usual * (int.TryParse(Environment.GetEnvironmentVariable("FUZZ_FACTOR"), out int factor) ? factor : 1);
}

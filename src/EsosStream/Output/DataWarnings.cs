using EsosStream.Monitoring.Quality;

namespace EsosStream.Output;

/// <summary>What is wrong with a log, said alike by every command that analyses one.</summary>
internal static class DataWarnings
{
    public static void Show(Sheet sheet, IEnumerable<Finding> findings)
    {
        foreach (Finding finding in findings)
        {
            sheet.Point($"{finding.Summary} {finding.Remedy}", warning: true);
        }
    }

    /// <summary>On standard error, for when standard output is a program's.</summary>
    public static void PrintAside(string fleet, IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
        {
            Console.Error.WriteLine($"warning: {fleet}: {warning}");
        }
    }
}

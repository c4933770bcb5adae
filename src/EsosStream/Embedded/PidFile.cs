using System.Diagnostics;
using System.Globalization;

namespace EsosStream.Embedded;

/// <summary>What a server says of itself in <c>postmaster.pid</c>. It fills the lines in as it starts, and a crash leaves the file behind.</summary>
/// <param name="Sockets">The directory of its socket, or empty.</param>
internal sealed record PidFile(string Location, int Pid, string Sockets, bool Ready)
{
    /// <summary>Whether that server still runs. After a reboot its number may be another program's, or another PostgreSQL's.</summary>
    public bool IsLive
    {
        get
        {
            try
            {
                // A process that has ended, but that nobody has reaped, keeps its name and has no memory.
                using Process process = Process.GetProcessById(Pid);
                return process.ProcessName == "postgres"
                    && process.WorkingSet64 > 0
                    && (Sockets.Length == 0 || Directory.Exists(Sockets));
            }
            catch (Exception gone) when (gone is ArgumentException or InvalidOperationException)
            {
                return false;
            }
        }
    }

    /// <summary>Null if there is no such file.</summary>
    public static PidFile? Read(string cluster)
    {
        string location = Path.Join(cluster, "postmaster.pid");
        try
        {
            string[] lines = File.ReadAllLines(location);
            int pid =
                int.TryParse(lines.FirstOrDefault(), CultureInfo.InvariantCulture, out int number) && number > 0
                    ? number
                    : int.MaxValue;
            return new(
                location,
                pid,
                lines.ElementAtOrDefault(4) ?? "",
                lines.ElementAtOrDefault(7)?.Trim() == "ready"
            );
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }
}

using System.Diagnostics;
using System.Globalization;

namespace EsosStream.Embedded;

/// <summary>
/// What a server says of itself in <c>postmaster.pid</c>.
/// It fills the lines in as it starts, and a crash leaves the file behind.
/// </summary>
/// <param name="Sockets">The directory of its socket, or empty.</param>
internal sealed record PidFile(string Location, int Pid, string Sockets, bool Ready)
{
    /// <summary>For a file that is empty or damaged. No process has this number.</summary>
    private const int NoPid = int.MaxValue;

    /// <summary>
    /// Whether that server still runs. After a reboot its number may be another program's, or another PostgreSQL's.
    /// </summary>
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
            bool hasPid = int.TryParse(lines.FirstOrDefault(), CultureInfo.InvariantCulture, out int pid) && pid > 0;
            string sockets = lines.ElementAtOrDefault(4) ?? "";
            bool ready = lines.ElementAtOrDefault(7)?.Trim() == "ready";
            return new(location, hasPid ? pid : NoPid, sockets, ready);
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }
}

using System.Net.Sockets;
using System.Text;

namespace AggregationService.Benchmarks.Load;

/// <summary>
/// One kept-alive HTTP connection. The load shares its cores with the service, as pgbench does with PostgreSQL, so the
/// client must be as lean as pgbench is; HttpClient takes about as much time for a request as the service does.
/// </summary>
internal sealed class Line : IDisposable
{
    private readonly Socket socket = new(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
    private byte[] buffer = new byte[16 * 1024];

    public Line(Uri address) => socket.Connect(address.Host, address.Port);

    /// <summary>
    /// On for one of many clients. A client that is alone waits in the kernel, as pgbench does, and wakes no other
    /// thread.
    /// </summary>
    public bool SharesThreads { get; init; }

    public Task CreateAsync(string id, string algorithm) =>
        SendAsync("POST", "/v1/sessions", $$$"""{"id":"{{{id}}}","algorithm":{"name":"{{{algorithm}}}"}}""").AsTask();

    public async ValueTask SendAsync(string method, string path, string body = "")
    {
        await WriteAsync(Encoding.ASCII.GetBytes(Head(method, path, "application/json", body.Length) + body));
        await ReceiveAsync();
    }

    public async Task UploadAsync(string path, string mediaType, ReadOnlyMemory<byte> body)
    {
        await WriteAsync(Encoding.ASCII.GetBytes(Head("POST", path, mediaType, body.Length)));
        await WriteAsync(body);
        await ReceiveAsync();
    }

    public void Dispose() => socket.Dispose();

    private static string Head(string method, string path, string mediaType, int length) =>
        $"{method} {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: {mediaType}\r\nContent-Length: {length}\r\n\r\n";

    private static bool IsWhole(ReadOnlySpan<byte> reply)
    {
        var end = reply.IndexOf("\r\n\r\n"u8);
        var length = end < 0 ? -1 : reply[..end].IndexOf("Content-Length: "u8);
        return length < 0
            ? reply.EndsWith("\r\n0\r\n\r\n"u8)
            : System.Buffers.Text.Utf8Parser.TryParse(
                reply[(length + "Content-Length: ".Length)..],
                out int bytes,
                out _
            )
                && reply.Length == end + 4 + bytes;
    }

    private ValueTask<int> WriteAsync(ReadOnlyMemory<byte> bytes) =>
        SharesThreads ? socket.SendAsync(bytes) : new(socket.Send(bytes.Span));

    private ValueTask<int> ReadAsync(Memory<byte> room) =>
        SharesThreads ? socket.ReceiveAsync(room) : new(socket.Receive(room.Span));

    private async ValueTask ReceiveAsync()
    {
        var length = 0;
        do
        {
            Array.Resize(ref buffer, length == buffer.Length ? 2 * length : buffer.Length);
            var received = await ReadAsync(buffer.AsMemory(length));
            length += received > 0 ? received : throw new IOException("The service closed the connection.");
        } while (!IsWhole(buffer.AsSpan(0, length)));

        var reply = buffer.AsSpan(0, length);
        if (!reply.StartsWith("HTTP/1.1 20"u8) || reply.IndexOf("\"problem\""u8) >= 0)
        {
            throw new InvalidOperationException(Encoding.UTF8.GetString(reply[..Math.Min(length, 2000)]));
        }
    }
}

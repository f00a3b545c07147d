using System.Buffers;

namespace AggregationService.Api.Http;

/// <summary>
/// Stands in for a reply's body, and never makes its writer wait. What the client is not ready for goes to a temporary
/// file, and is sent from there.
/// </summary>
internal sealed class ReplySpool : Stream
{
    private const int ChunkBytes = 64 * 1024;

    private static readonly TimeSpan LongestStall = TimeSpan.FromMinutes(5);

    private readonly Lock gate = new();
    private readonly HttpContext context;
    private readonly Stream client;
    private Task sending = Task.CompletedTask;
    private bool isSending;
    private SpoolFile? backlog;
    private long sent;

    public ReplySpool(HttpContext context)
    {
        this.context = context;
        client = context.Response.Body;
        context.Response.Body = this;
    }

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        lock (gate)
        {
            while (!buffer.IsEmpty && !isSending)
            {
                var length = Math.Min(buffer.Length, ChunkBytes);
                var chunk = ArrayPool<byte>.Shared.Rent(ChunkBytes);
                buffer[..length].CopyTo(chunk);
                buffer = buffer[length..];
                isSending = true;
                sending = SendAsync(chunk, length);
            }

            if (!buffer.IsEmpty)
            {
                backlog ??= new SpoolFile();
                backlog.Append(buffer);
            }
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override async ValueTask WriteAsync(
        ReadOnlyMemory<byte> buffer,
        CancellationToken cancellationToken = default
    )
    {
        Write(buffer.Span);

        // With no client to wait for, a long reply would keep its thread of the pool from other requests.
        await Task.Yield();
    }

    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        WriteAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override void Flush() { }

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    /// <summary>
    /// Sends the rest. A reply that failed after its start is cut off, so that nobody takes it for whole.
    /// </summary>
    public async Task FinishAsync(bool isWhole)
    {
        try
        {
            if (isWhole)
            {
                await context.Response.BodyWriter.FlushAsync();
            }
            else if (context.Response.HasStarted)
            {
                context.Abort();
            }
        }
        finally
        {
            await sending;
            backlog?.Dispose();
            context.Response.Body = client;
        }
    }

    private async Task SendAsync(byte[] chunk, int length)
    {
        using var stall = new CancellationTokenSource();
        try
        {
            for (; length > 0; length = NextChunk(chunk))
            {
                stall.CancelAfter(LongestStall);
                await client.WriteAsync(chunk.AsMemory(0, length), stall.Token);
            }

            ArrayPool<byte>.Shared.Return(chunk);
        }
        catch (Exception failure) when (failure is OperationCanceledException or IOException)
        {
            context.Abort();
        }
    }

    private int NextChunk(byte[] chunk)
    {
        lock (gate)
        {
            var length = sent < backlog?.Length ? backlog.Read(chunk, sent) : 0;
            sent += length;
            isSending = length > 0;
            return length;
        }
    }
}
